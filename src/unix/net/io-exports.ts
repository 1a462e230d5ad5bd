export type { Channels } from "./connection.js";
export { establishServer, shutdownServer, type AddressLike, type Server, type ServerOptions } from "./server.js";
export { openConnection, withConnection, type ConnectionOptions } from "./stream.js";
