/** The directory that holds `lwt_unix.h`. */
declare const directory: string;
export = directory;
