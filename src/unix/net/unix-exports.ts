export type { Address, InetAddress, PathAddress, SocketDomain, SocketType } from "./address.js";
export { recv, recvfrom, send, sendto, type MessageFlag } from "./messages.js";
export {
  accept,
  bind,
  connect,
  getpeername,
  getsockname,
  getsockopt,
  listen,
  setsockopt,
  shutdown,
  socket,
  socketpair,
  type ShutdownCommand,
  type SocketOptions,
} from "./socket.js";
