// The template that is being edited, with what is selected in it, and undo.

/**
 * One rectangle on the page. `entry` is the field, column or option that it belongs to.
 * @typedef {{field: FieldEntry, entry: FieldEntry | Entry<string[]>, box: string[]}} Shape
 */

export class Model extends EventTarget {
  /** @param {Template} template */
  constructor(template) {
    super();
    this.template = template;
    this.page = template.pages[0];
    /** @type {FieldEntry | undefined} */
    this.field = undefined;
    // The field itself, or one of its options or columns.
    /** @type {Shape["entry"] | undefined} */
    this.entry = undefined;
    // What the next rectangle becomes: a type of field, an option or a column.
    this.tool = "";
    /** @type {Record<string, number[][]>} */
    this.cells = {};
    this.saved = this.latest = this.#snapshot();
    /** @type {string[]} */
    this.past = [];
    /** @type {string[]} */
    this.future = [];
  }

  get isSaved() {
    return this.saved === this.latest;
  }

  /** @param {FieldEntry} field */
  pageOf(field) {
    return Number(field.value.page ?? this.template.pages[0]);
  }

  /** @returns {Shape[]} */
  shapes() {
    const own = this.template.fields.filter((field) => this.pageOf(field) === this.page);
    return own.flatMap((field) => shapesOf(field, field));
  }

  /**
   * @param {FieldEntry} [field]
   * @param {Shape["entry"]} [entry]
   */
  select(field, entry = field) {
    Object.assign(this, { field, entry, page: field ? this.pageOf(field) : this.page });
    this.dispatchEvent(new Event("select"));
  }

  // Call it after each change.
  commit() {
    if (this.#snapshot() === this.latest) return;
    this.past.push(this.latest);
    this.future = [];
    this.latest = this.#snapshot();
    this.dispatchEvent(new Event("change"));
  }

  /** @param {boolean} isBack */
  travel(isBack) {
    const [from, to] = isBack ? [this.past, this.future] : [this.future, this.past];
    const snapshot = from.pop();
    if (!snapshot) return;
    to.push(this.latest);
    this.latest = snapshot;
    this.#replace(JSON.parse(snapshot));
  }

  /**
   * Older states name entries as the old file did, so undo ends here.
   * @param {Template} template
   */
  wasSaved(template) {
    Object.assign(this.template, template);
    this.saved = this.latest = this.#snapshot();
    [this.past, this.future] = [[], []];
    this.#replace({});
  }

  /** @param {Keys} value */
  add(value) {
    const { fields, pages } = this.template;
    const page = this.page === pages[0] ? {} : { page: `${this.page}` };
    const { type, ...rest } = value;
    const field = { name: freeName("field", fields), was: null, value: { type, ...page, ...rest } };
    fields.splice(fields.findLastIndex((own) => this.pageOf(own) <= this.page) + 1, 0, field);
    this.commit();
    this.select(field);
  }

  /**
   * Rules that name it follow.
   * @param {Shape["entry"]} entry
   * @param {string} name
   */
  rename(entry, name) {
    const { fields } = this.template;
    const table = fields.find(({ value }) => value.columns?.some((column) => column === entry));
    const isField = table || fields.some((field) => field === entry);
    /** @param {string} named */
    const renamed = (named) => {
      const parts = named.split(".");
      if (table)
        return [entry.name, `${table.name}.${entry.name}`].includes(named)
          ? [...parts.slice(0, -1), name].join(".")
          : named;
      return parts[0] === entry.name ? [name, ...parts.slice(1)].join(".") : named;
    };
    for (const { value } of isField
      ? fields.flatMap((own) => [own, ...(own.value.columns ?? [])])
      : []) {
      if (value.equals) value.equals = renamed(`${value.equals}`);
      if (value.sum_of) value.sum_of = value.sum_of.map(renamed);
    }
    entry.name = name;
    this.commit();
  }

  /**
   * The list that holds it.
   * @param {Shape["entry"]} entry
   * @returns {Shape["entry"][]}
   */
  siblings(entry) {
    const { fields } = this.template;
    const all = fields.flatMap((field) => [field, ...(field.value.columns ?? [])]);
    /** @type {Shape["entry"][][]} */
    const lists = [fields, ...all.map(({ value }) => value.columns ?? value.options ?? [])];
    return lists.find((list) => list.includes(entry)) ?? [];
  }

  /**
   * A choice goes with its last option, and a table with its last column.
   * @param {Shape["entry"]} entry
   */
  remove(entry) {
    const list = this.siblings(entry);
    if (this.field && entry !== this.field && list.length === 1) {
      this.remove(this.field);
      return;
    }
    list.splice(list.indexOf(entry), 1);
    this.commit();
    this.select(entry === this.field ? undefined : this.field);
  }

  /**
   * @param {Shape["entry"]} entry
   * @param {number} places
   */
  reorder(entry, places) {
    const list = this.siblings(entry);
    const at = list.indexOf(entry);
    list.splice(Math.max(0, at + places), 0, ...list.splice(at, 1));
    this.commit();
    this.select(this.field, this.entry);
  }

  /** @param {Partial<Template>} parts */
  #replace(parts) {
    const name = this.field?.name;
    Object.assign(this.template, parts);
    this.select(this.template.fields.find((field) => field.name === name));
    this.dispatchEvent(new Event("change"));
  }

  #snapshot() {
    return JSON.stringify({ name: this.template.name, fields: this.template.fields });
  }
}

/**
 * @param {FieldEntry} field
 * @param {FieldEntry} entry  the field, or a column of it
 * @returns {Shape[]}
 */
export function shapesOf(field, entry) {
  const { box, options = [], columns = [] } = entry.value;
  return [
    ...(box ? [{ field, entry, box }] : []),
    ...options.map((option) => ({ field, entry: option, box: option.value })),
    ...columns.flatMap((column) => shapesOf(field, column)),
  ];
}

/**
 * @param {string} stem
 * @param {{name: string}[]} others
 */
export function freeName(stem, others) {
  let number = others.length + 1;
  while (others.some(({ name }) => name === `${stem}${number}`)) number++;
  return `${stem}${number}`;
}
