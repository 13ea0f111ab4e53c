// A template as the server sends it. Every scalar is a text, as in the file.

interface Entry<Value> {
  name: string;
  /** Its name in the file, if it is there. */
  was: string | null;
  value: Value;
}

interface Keys {
  type: string;
  box?: string[];
  options?: Entry<string[]>[];
  columns?: FieldEntry[];
  lookup?: { file: string; column: string };
  sum_of?: string[];
  [other: string]: unknown;
}

type FieldEntry = Entry<Keys>;

interface Template {
  file: string;
  digest: string;
  name: string;
  pages: number[];
  fields: FieldEntry[];
  /** For each type, the keys that a field may have. */
  keys: Record<string, string[]>;
  checks: Record<string, string>;
}

interface TriedField {
  name: string;
  text: string;
  status: "ok" | "unsure" | "blank";
  reasons: string[];
  boxes: number[][];
}

interface TriedPage {
  error: string;
  has_picture: boolean;
  reasons: string[];
  fields: TriedField[];
}
