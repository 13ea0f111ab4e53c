-- One run of a reading verb. A deleted batch keeps only its `tallies`, for `status`.
CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    queued TEXT NOT NULL,
    verb TEXT NOT NULL,
    paths TEXT NOT NULL,
    fields TEXT NOT NULL,            -- a JSON list of their ids
    unfinished BLOB,                 -- a hash of the command, until it has run to its end
    sample_rate REAL NOT NULL DEFAULT 1,
    waiting INTEGER NOT NULL DEFAULT 0,
    tallies TEXT
);

CREATE TABLE fields (id INTEGER PRIMARY KEY, about TEXT NOT NULL UNIQUE);

-- A picture, as it was read. Files with the same content share one.
CREATE TABLE readings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key BLOB NOT NULL UNIQUE,
    batch INTEGER NOT NULL,
    status TEXT NOT NULL,
    error TEXT NOT NULL
);
CREATE INDEX readings_by_batch ON readings (batch);

CREATE TABLE records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key BLOB NOT NULL UNIQUE,
    batch INTEGER NOT NULL,
    reading INTEGER NOT NULL REFERENCES readings,
    source TEXT NOT NULL
);
CREATE INDEX records_by_batch ON records (batch);
CREATE INDEX records_by_reading ON records (reading);

-- One value: a cell, a row, or a field of a form.
CREATE TABLE items (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    reading INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    batch INTEGER NOT NULL,
    field INTEGER NOT NULL REFERENCES fields,
    text TEXT NOT NULL,
    confidence REAL NOT NULL,
    status TEXT NOT NULL,
    reason TEXT NOT NULL,
    corrected_from TEXT NOT NULL,
    glyphs INTEGER NOT NULL,
    draw REAL,                       -- only in the random sample
    review TEXT NOT NULL,            -- empty, waiting, confirmed, corrected or unreadable
    answer TEXT
);
CREATE INDEX items_by_reading ON items (reading);
CREATE INDEX items_waiting ON items (batch, id) WHERE review = 'waiting';
CREATE INDEX items_sampled ON items (batch, draw) WHERE draw IS NOT NULL;

-- Counting at each keystroke would slow the page as the queue grows.
CREATE TRIGGER item_added AFTER INSERT ON items WHEN new.review = 'waiting' BEGIN
    UPDATE batches SET waiting = waiting + 1 WHERE id = new.batch;
END;
CREATE TRIGGER item_changed AFTER UPDATE OF review, batch ON items BEGIN
    UPDATE batches SET waiting = waiting - (old.review = 'waiting') WHERE id = old.batch;
    UPDATE batches SET waiting = waiting + (new.review = 'waiting') WHERE id = new.batch;
END;

-- Only items that are or were to be reviewed have a picture and crops.
CREATE TABLE pictures (
    item INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    about TEXT NOT NULL,
    data BLOB NOT NULL
);

CREATE TABLE crops (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item INTEGER NOT NULL REFERENCES pictures ON DELETE CASCADE,
    name TEXT NOT NULL,              -- of its file among the training data
    dataset TEXT NOT NULL,
    text TEXT NOT NULL,
    place INTEGER NOT NULL,          -- in the item's text
    confidence REAL NOT NULL,
    box TEXT NOT NULL,
    guesses TEXT NOT NULL,
    is_whole INTEGER NOT NULL,
    is_waiting INTEGER NOT NULL DEFAULT 1,
    answer TEXT,                     -- given by character: empty for blank, null for unreadable
    lesson TEXT,                     -- the class folder in which it belongs
    handed_over TEXT,                -- and that in which it is
    glyph BLOB NOT NULL
);
CREATE INDEX crops_by_item ON crops (item);
CREATE INDEX crops_waiting ON crops (dataset, text, id) WHERE is_waiting;
CREATE INDEX crops_to_hand_over ON crops (id) WHERE lesson IS NOT handed_over;

-- The model by which a data set's suspects were found.
CREATE TABLE searches (dataset TEXT PRIMARY KEY, model TEXT NOT NULL, field TEXT NOT NULL);

CREATE TABLE suspects (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    dataset TEXT NOT NULL,
    image TEXT NOT NULL,
    source TEXT NOT NULL,
    split TEXT NOT NULL,
    label TEXT NOT NULL,
    guess TEXT NOT NULL,
    confidence REAL NOT NULL,
    ruling TEXT,                     -- a label, or empty to leave it out
    handed_over TEXT,
    glyph BLOB NOT NULL,
    UNIQUE (dataset, image)
);

-- What undo needs.
CREATE TABLE actions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    tab TEXT NOT NULL,
    place TEXT NOT NULL,
    changes TEXT NOT NULL
);
CREATE INDEX actions_by_tab ON actions (tab);
