import { createCipheriv, createHash } from "node:crypto";

/** A repeatable source of chance. Equal `labels` give equal draws. */
export function createRandom(...labels) {
  const key = createHash("sha256").update(labels.join("/")).digest();
  const cipher = createCipheriv("aes-256-ctr", key, Buffer.alloc(16));
  const bytes = (count) => cipher.update(Buffer.alloc(count));
  let block = bytes(0);
  let offset = 0;

  function below(bound) {
    if (offset === block.length) [block, offset] = [bytes(1024), 0];
    offset += 4;
    return block.readUInt32LE(offset - 4) % bound;
  }

  return {
    bytes,
    below,
    oneIn: (odds) => below(odds) === 0,
    among: (choices) => choices[below(choices.length)],
    /** From 1 to 2 ** `bits`, small sizes being as likely as large ones. */
    size: (bits) => 1 + below(2 ** below(bits + 1)),
  };
}
