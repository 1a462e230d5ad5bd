export {
  getaddrinfo,
  gethostbyname,
  getnameinfo,
  LookupError,
  type AddressInfo,
  type AddressInfoOptions,
  type NameInfoOptions,
} from "./net/lookup.js";
