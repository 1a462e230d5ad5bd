// Imported before an entry is timed.
export {};
