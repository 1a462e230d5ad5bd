import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** Makes the certificate `ca`, named "authority", and gives the function that issues more, as files in `cwd` too. */
export function authority() {
  const cwd = mkdtempSync(join(tmpdir(), "lwt-ca-"));
  afterAll(() => rmSync(cwd, { recursive: true }));

  function issue(name: string, signer?: string) {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
    const signing = signer ? `-CA ${signer}.pem -CAkey ${signer}.key -addext subjectAltName=DNS:${name}` : "";
    const args = `${request} -keyout ${name}.key -out ${name}.pem ${signing}`.trim().split(" ");
    execFileSync("openssl", args, { cwd, stdio: "pipe" });
    return { cert: readFileSync(join(cwd, `${name}.pem`)), key: readFileSync(join(cwd, `${name}.key`)) };
  }

  return { ca: issue("authority").cert, issue, cwd };
}
