// What the server sends, and what the page's modules have in common.

type Box = [left: number, top: number, width: number, height: number];
type Status = "ok" | "unsure" | "blank" | "error" | "aside" | "empty";

interface Field {
  type: "glyph" | "digits" | "letters" | "choice" | "text" | "signature" | "barcode" | "document";
  name: string;
  dataset: string;
  model: string;
  labels: string[];
  texts: string[];
  check: string | null;
  threshold: number;
  multiple: boolean;
}

interface Crop {
  id: number;
  text: string;
  place: number;
  confidence: number;
  box: Box;
  guesses: [text: string, label: string, probability: number][];
  answer: string | null;
}

interface Answer {
  user: string;
  at: string;
  kind: "first" | "second" | "settlement" | "correction" | "document";
  text: string | null;
}

interface Page {
  id: number;
  place: number | null;
  source: string;
  was_error: number;
  has_picture: boolean;
  has_original: boolean;
  version: string;
}

interface Item {
  id: number;
  batch: number;
  reading: number;
  source: string;
  form: string | null;
  field: Field;
  text: string;
  draft: string;
  corrected_from: string;
  rivals: string[];
  reasons: string[];
  disputed: Answer[];
  has_picture: boolean;
  size: [number, number];
  options: Box[];
  crops: Crop[];
  page: Page | null;
  boxes: Box[];
}

interface Preview {
  refusal: string;
  objections: string[];
  warnings: string[];
  lookup: Record<string, string>;
  characters: (string | null)[];
  is_unreadable?: boolean;
}

interface Reviewed {
  id: number;
  review: "" | "waiting" | "confirmed" | "corrected" | "unreadable";
  answer: string | null;
  second_check: string;
  history: Answer[];
}

interface Value extends Reviewed {
  field: Field;
  text: string;
  read_as: string;
  status: Status;
  reasons: string[];
  lookup: Record<string, string>;
  page: number | null;
  boxes: Box[];
  has_picture: boolean;
}

interface WholeDocument {
  id: number;
  batch: number;
  status: Status;
  error: string;
  source: string;
  form: string | null;
  page_numbers: number[];
  reasons: string[];
  own: Reviewed | null;
  pages: Page[];
  layout: { name: string; columns?: string[]; rows?: string[][] }[];
  items: Record<string, Value>;
  forms: { id: number; name: string; page_numbers: number[] }[];
  holder: string | null;
  counts: Counts;
}

interface Listed {
  id: number;
  batch: number;
  status: Status;
  source: string;
  form: string | null;
  queued: string;
  waiting: number;
  holder: string | null;
  places: number[];
  values: string[];
}

interface Counts {
  batches: { id: number; paths: string; waiting: number; is_complete: number }[];
  waiting: number;
  second_checks: number;
  disputes: number;
  suspects: Record<string, number>;
}

/** Where the page is. It is kept in the address. */
type Place = Record<string, string | number | null | undefined>;

/** What an undo took back. */
interface Undone {
  view: string;
  id?: number;
  item?: number;
  crops?: number[];
  dataset?: string;
  text?: string;
  typed?: string | null;
  counts: Counts;
}

interface View {
  open(undone?: Undone): Promise<unknown>;
  /** Whether the key was used. */
  onKey?(event: KeyboardEvent): boolean;
  /** Take back what was typed and is not yet stored, and say whether there was any. */
  revert?(): boolean;
  /** Show an undo without a new screen, and say whether that could be done. */
  undoInPlace?(undone: Undone): boolean;
  hasLease?(): boolean;
}

/** A key, what it does, and perhaps the same for a click. */
type LegendEntry = [key: string, meaning: string, action?: () => unknown];

/** An empty text is blank, and null unreadable. */
type Answering = (text: string | null, despiteCheck?: boolean) => unknown;

interface Editor {
  parts: (HTMLElement | false)[];
  keys: LegendEntry[];
  /** Whether keys such as ? and = are its own to type. */
  isTyped?: boolean;
  start?(): void;
  accept(despiteCheck?: boolean): unknown;
  onKey(event: KeyboardEvent): boolean;
  revert?(): boolean;
}
