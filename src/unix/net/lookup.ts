import { Lwt } from "../../lwt/index.js";
import { checkOptions, misuse, type Thread } from "../../lwt/internal.js";
import { nativeAs, type Job } from "../addon.js";
import { placeOf } from "../errors.js";
import { runJob } from "../loop/jobs.js";
import {
  checkAddress,
  checkHost,
  checkInt,
  checkSwitch,
  domainOf,
  DOMAINS,
  encode,
  TYPES,
  type InetAddress,
  type SocketDomain,
  type SocketType,
} from "./address.js";

interface Refusal {
  code: string;
  description: string;
}
type Found = [name: string, entries: [address: InetAddress, type: number, protocol: number][]];

const native = nativeAs<{
  getaddrinfoJob(
    host: string,
    service: string,
    domain: number,
    type: number,
    ...flags: boolean[]
  ): Job<Found | Refusal>;
  getnameinfoJob(
    address: Uint8Array,
    offset: number,
    size: number,
    ...flags: boolean[]
  ): Job<[string, string] | Refusal>;
}>();

/** The resolver has no answer. */
export class LookupError extends Error {
  override readonly name = "LookupError";
  /** As in Node: `"ENOTFOUND"` for an unknown name, `"EAI_AGAIN"` for a passing failure, or another `EAI_` code. */
  readonly code: string;
  readonly syscall: string;
  readonly hostname: string;

  constructor(code: string, syscall: string, hostname: string, description = "the look-up failed") {
    super(`${code}: ${description}, ${syscall} ${JSON.stringify(hostname)}`);
    this.code = code;
    this.syscall = syscall;
    this.hostname = hostname;
  }
}

/** One way to reach a service: the arguments for `Unix.socket`, and the address for `Unix.connect` or `Unix.bind`. */
export interface AddressInfo {
  readonly domain: SocketDomain;
  readonly type: SocketType;
  readonly protocol: number;
  readonly address: InetAddress;
}

/** What `getaddrinfo` looks for. */
export interface AddressInfoOptions {
  /** By default, both. */
  domain?: "PF_INET" | "PF_INET6";
  /** By default, any. */
  type?: SocketType;
  /** With the host `""`, gives the addresses for listening everywhere, rather than those of the loopback. */
  passive?: boolean;
  /** Fails on a host that is not numeric, rather than look it up. */
  numericHost?: boolean;
}

/** What `getnameinfo` looks for. */
export interface NameInfoOptions {
  numericHost?: boolean;
  numericService?: boolean;
  /** Fails on an address that has no name, rather than give it in numbers. */
  nameRequired?: boolean;
  /** Names the port as one of UDP, rather than TCP. */
  datagram?: boolean;
}

function ask<T extends unknown[]>(job: Job<T | Refusal>, syscall: string, host: string): Thread<T> {
  return Lwt.map(
    (answer) => {
      if (Array.isArray(answer)) return answer;
      throw new LookupError(answer.code, syscall, host, answer.description);
    },
    runJob(job, syscall, host),
  );
}

/**
 * The addresses of `service`, a port or its name, on `host`, best first. Fails with a `LookupError`. A slow look-up
 * holds nothing else up, and canceling it settles at once.
 */
export function getaddrinfo(
  host: string,
  service: string | number = 0,
  options: AddressInfoOptions = {},
): Thread<AddressInfo[]> {
  const who = "Lib.getaddrinfo";
  if (host !== "") checkHost(who, host);
  // The resolver would take a port that is too large modulo 65536.
  if (typeof service !== "string" || !Number.isNaN(Number(service)))
    service = checkInt(who, "a port", typeof service === "string" ? Number(service) : service, 65535);
  else if (service.includes("\0")) throw misuse(who, "a port, or the name of a service", service);
  checkOptions(who, options);
  const job = native.getaddrinfoJob(
    host,
    String(service),
    options.domain === undefined ? DOMAINS.length : placeOf(who, DOMAINS.slice(0, 2), options.domain),
    options.type === undefined ? TYPES.length : placeOf(who, TYPES, options.type),
    checkSwitch(who, "passive", options.passive),
    checkSwitch(who, "numericHost", options.numericHost),
    false,
  );
  return Lwt.map(
    ([, entries]) =>
      entries.flatMap(([address, place, protocol]) => {
        const type = TYPES[place];
        return type ? [{ domain: domainOf(address), type, protocol, address }] : [];
      }),
    ask<Found>(job, "getaddrinfo", host),
  );
}

/** The canonical name of a host, and its IPv4 and IPv6 addresses. Fails and is canceled as `getaddrinfo` is. */
export function gethostbyname(host: string): Thread<{ name: string; addresses: string[] }> {
  checkHost("Lib.gethostbyname", host);
  const job = native.getaddrinfoJob(host, "0", DOMAINS.length, TYPES.indexOf("SOCK_STREAM"), false, false, true);
  return Lwt.map(
    ([name, entries]) => ({ name: name || host, addresses: [...new Set(entries.map(([address]) => address.host))] }),
    ask<Found>(job, "getaddrinfo", host),
  );
}

/** The names of the host and the port of `address`. Fails and is canceled as `getaddrinfo` is. */
export function getnameinfo(
  address: InetAddress,
  options: NameInfoOptions = {},
): Thread<{ hostname: string; service: string }> {
  const who = "Lib.getnameinfo";
  if ("path" in checkAddress(who, address)) throw misuse(who, "{ host, port }", address);
  const bytes = encode(who, address) as Uint8Array;
  checkOptions(who, options);
  const names = ["numericHost", "numericService", "nameRequired", "datagram"] as const;
  const flags = names.map((name) => checkSwitch(who, name, options[name]));
  return Lwt.map(
    ([hostname, service]) => ({ hostname, service }),
    ask<[string, string]>(native.getnameinfoJob(bytes, 0, bytes.length, ...flags), "getnameinfo", address.host),
  );
}
