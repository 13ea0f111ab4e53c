-- One run of a reading verb, or one day of an inbox. A deleted batch keeps only its `tallies`, for `status`.
CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    queued TEXT NOT NULL,
    verb TEXT NOT NULL,
    paths TEXT NOT NULL,
    fields TEXT NOT NULL,            -- a JSON list of their ids, form by form
    unfinished BLOB,                 -- a hash of the command, until it has run to its end
    sample_rate REAL NOT NULL DEFAULT 1,
    waiting INTEGER NOT NULL DEFAULT 0,
    tallies TEXT,
    waiting_shared INTEGER NOT NULL DEFAULT 0,
    forms TEXT NOT NULL DEFAULT '[]',   -- for each its id, and the path of its template
    models TEXT NOT NULL DEFAULT '{}',  -- those that the command named in place of the champions
    inbox INTEGER REFERENCES inboxes,
    documents INTEGER NOT NULL DEFAULT 0,  -- these two are counted only for an inbox
    untouched INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE fields (id INTEGER PRIMARY KEY, about TEXT NOT NULL UNIQUE);

-- A template with its lookups, as it was when a batch was read.
CREATE TABLE forms (id INTEGER PRIMARY KEY AUTOINCREMENT, key BLOB NOT NULL UNIQUE, about TEXT NOT NULL);

-- A document, or the picture of one cell or row. Files with the same content share one.
CREATE TABLE readings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key BLOB NOT NULL UNIQUE,
    batch INTEGER NOT NULL,
    status TEXT NOT NULL,            -- with its answers; or aside, or empty once its pages have left
    error TEXT NOT NULL,
    form INTEGER REFERENCES forms,
    words TEXT NOT NULL DEFAULT ''   -- what a search looks at
);
CREATE INDEX readings_by_batch ON readings (batch DESC);

CREATE TABLE records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key BLOB NOT NULL UNIQUE,
    batch INTEGER NOT NULL,
    reading INTEGER NOT NULL REFERENCES readings,
    source TEXT NOT NULL,
    file INTEGER REFERENCES files,   -- if it came from an inbox
    place INTEGER                    -- of its first page in that file, from 1
);
CREATE INDEX records_by_batch ON records (batch);
CREATE INDEX records_by_file ON records (file, place) WHERE file NOT NULL;
CREATE INDEX records_by_reading ON records (reading);

-- The later batches that have a reading too.
CREATE TABLE shared (
    reading INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    batch INTEGER NOT NULL,
    PRIMARY KEY (reading, batch)
) WITHOUT ROWID;
CREATE INDEX shared_by_batch ON shared (batch);

CREATE TABLE pages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    reading INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    place INTEGER,                   -- among its form's pages, from 0; null until it has a form
    source TEXT NOT NULL,
    doubts TEXT NOT NULL DEFAULT '[]',
    was_error INTEGER NOT NULL DEFAULT 0,
    stored TEXT NOT NULL,
    picture TEXT,                    -- a file in pages/, straightened
    frame TEXT,                      -- where the blank lies in that, as shares of it
    original TEXT                    -- of an error, the file as it came
);
CREATE INDEX pages_by_reading ON pages (reading);

-- One value: a cell, a row, or a field of a form. A document as a whole has one too.
CREATE TABLE items (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    reading INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    batch INTEGER NOT NULL,
    field INTEGER NOT NULL REFERENCES fields,
    text TEXT NOT NULL DEFAULT '',
    confidence REAL NOT NULL DEFAULT 0,
    status TEXT NOT NULL DEFAULT 'blank',
    reason TEXT NOT NULL DEFAULT '',
    corrected_from TEXT NOT NULL DEFAULT '',
    glyphs INTEGER NOT NULL DEFAULT 0,
    draw REAL,                       -- only in the random sample
    review TEXT NOT NULL DEFAULT '', -- empty, waiting, confirmed, corrected or unreadable
    answer TEXT,
    doubts TEXT,                     -- without the rules across fields; null if from version 1
    answered_by TEXT,
    answered_at TEXT,
    second_check TEXT NOT NULL DEFAULT ''  -- empty, waiting, agreed, disputed or settled
);
CREATE INDEX items_by_reading ON items (reading);
CREATE INDEX items_waiting ON items (batch, id) WHERE review = 'waiting';
CREATE INDEX items_sampled ON items (batch, draw) WHERE draw IS NOT NULL;
CREATE INDEX items_to_check ON items (answered_by) WHERE second_check = 'waiting';
CREATE INDEX items_disputed ON items (id) WHERE second_check = 'disputed';

-- Counting at each keystroke would slow the page as the queue grows.
CREATE TRIGGER item_added AFTER INSERT ON items WHEN new.review = 'waiting' BEGIN
    UPDATE batches SET waiting = waiting + 1 WHERE id = new.batch;
    UPDATE batches SET waiting_shared = waiting_shared + 1
    WHERE id IN (SELECT batch FROM shared WHERE reading = new.reading);
END;
CREATE TRIGGER item_changed AFTER UPDATE OF review, batch, reading ON items
WHEN 'waiting' IN (old.review, new.review) BEGIN
    UPDATE batches SET waiting = waiting - (old.review = 'waiting') WHERE id = old.batch;
    UPDATE batches SET waiting = waiting + (new.review = 'waiting') WHERE id = new.batch;
    UPDATE batches SET waiting_shared = waiting_shared - (old.review = 'waiting')
    WHERE id IN (SELECT batch FROM shared WHERE reading = old.reading);
    UPDATE batches SET waiting_shared = waiting_shared + (new.review = 'waiting')
    WHERE id IN (SELECT batch FROM shared WHERE reading = new.reading);
END;
CREATE TRIGGER reading_shared AFTER INSERT ON shared BEGIN
    UPDATE batches SET waiting_shared = waiting_shared + (
        SELECT count(*) FROM items WHERE reading = new.reading AND +review = 'waiting'
    ) WHERE id = new.batch;
END;

-- Only items that were queued for review have a picture and crops.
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
    answer TEXT,                     -- given by character: empty for blank, ? for unreadable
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
    is_listed INTEGER NOT NULL DEFAULT 1,  -- one that is no suspect any more may still be on a screen
    glyph BLOB NOT NULL,
    UNIQUE (dataset, image)
);
CREATE INDEX suspects_waiting ON suspects (dataset) WHERE ruling IS NULL AND is_listed;

-- Who answered what, and when. A deleted batch leaves its rows, without their items and texts.
CREATE TABLE answers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item INTEGER REFERENCES items ON DELETE SET NULL,
    user TEXT NOT NULL,
    at TEXT NOT NULL,
    kind TEXT NOT NULL,              -- first, second, settlement, correction, crop, document or label
    text TEXT,
    outcome TEXT NOT NULL DEFAULT '',  -- of a second check: agreed, disputed, upheld or overruled
    stands INTEGER NOT NULL DEFAULT 0  -- unless it was undone
);
CREATE INDEX answers_by_item ON answers (item);
CREATE INDEX answers_by_time ON answers (at);

-- Work that one tab has: a whole reading, an item of it, a crop of that, or a suspect.
CREATE TABLE leases (
    user TEXT NOT NULL,
    tab TEXT NOT NULL,
    ends REAL NOT NULL,
    reading INTEGER,
    item INTEGER,
    crop INTEGER,
    suspect INTEGER
);

-- What undo needs.
CREATE TABLE actions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    tab TEXT NOT NULL,
    place TEXT NOT NULL,
    changes TEXT NOT NULL,
    user TEXT NOT NULL DEFAULT '',
    readings TEXT NOT NULL DEFAULT '[]'
);
CREATE INDEX actions_by_user ON actions (user);

-- A folder that `watch` empties. Paths inside the project are relative to it.
CREATE TABLE inboxes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL UNIQUE,
    failures TEXT NOT NULL,
    left_out TEXT NOT NULL           -- a JSON list of the folders that `watch` writes to
);

-- Each content that an inbox has had. It outlives its batch, so that it is known if it comes again.
CREATE TABLE files (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox INTEGER NOT NULL REFERENCES inboxes,
    sha256 TEXT NOT NULL,
    received TEXT NOT NULL,
    state TEXT NOT NULL,             -- reading, read or failed
    tries INTEGER NOT NULL,          -- how often its reading has begun since it last ended
    errors TEXT NOT NULL DEFAULT '[]',  -- of its pages that are in no record
    UNIQUE (inbox, sha256)
);

-- What shows that a later file holds the same sheet of paper.
CREATE TABLE seen_pages (
    id INTEGER PRIMARY KEY,
    record INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    source TEXT NOT NULL,
    texts BLOB NOT NULL,
    marks BLOB NOT NULL
);
CREATE INDEX seen_pages_by_record ON seen_pages (record);
CREATE TABLE seen_keys (
    key INTEGER NOT NULL,
    page INTEGER NOT NULL REFERENCES seen_pages ON DELETE CASCADE,
    PRIMARY KEY (key, page)
) WITHOUT ROWID;
CREATE INDEX seen_keys_by_page ON seen_keys (page);

-- Each revision of each document of an inbox, in the order in which they go out.
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox INTEGER NOT NULL REFERENCES inboxes,
    reading INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    form INTEGER NOT NULL REFERENCES forms,
    digest TEXT NOT NULL,            -- of its values and statuses
    body TEXT NOT NULL,
    UNIQUE (reading, inbox, revision)
);
CREATE INDEX outbox_by_inbox ON outbox (inbox, id);

CREATE TABLE targets (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox INTEGER NOT NULL REFERENCES inboxes,
    key TEXT NOT NULL,               -- a hash of its address
    name TEXT NOT NULL,              -- as people are shown it
    is_used INTEGER NOT NULL,        -- by the latest `watch` of its inbox
    offered INTEGER NOT NULL DEFAULT 0,  -- it has taken or refused the outbox up to this id
    last_delivery TEXT,
    error TEXT NOT NULL DEFAULT '',  -- while it is down
    UNIQUE (inbox, key)
);

-- A revision that a working target would not take. It is offered again.
CREATE TABLE refusals (
    target INTEGER NOT NULL REFERENCES targets,
    entry INTEGER NOT NULL REFERENCES outbox ON DELETE CASCADE,
    cause TEXT NOT NULL,
    PRIMARY KEY (entry, target)
) WITHOUT ROWID;

CREATE VIEW undelivered AS
SELECT targets.id AS target, outbox.id AS entry, reading
FROM targets JOIN outbox ON outbox.inbox = targets.inbox AND outbox.id > offered
UNION ALL SELECT target, entry, reading FROM refusals JOIN outbox ON outbox.id = entry;
