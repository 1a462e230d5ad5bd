import { execFileSync } from "node:child_process";

let pem;

/** A key and its self-signed certificate for localhost, in one text, which serves as `key`, `cert` and `ca`. */
export function credentials() {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout -";
  return (pem ??= execFileSync("openssl", request.split(" "), { encoding: "utf8", stdio: "pipe" }));
}
