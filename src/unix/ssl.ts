export { accept, connect, establishServer, openConnection, withConnection, type Socket } from "./tls/session.js";
export type { AcceptContextOptions, AcceptOptions, ConnectOptions, Credentials, Pem } from "./tls/options.js";
export { SslError } from "./tls/errors.js";
