/** Gives whole numbers below a bound, from a counter that is hashed. Tests get `seed` from seed.ts. */
export function randomFrom(seed: number) {
  const hash = (n: number) => {
    for (let round = 0; round < 3; round++) n = Math.imul(n ^ (n >>> 16), 0x45d9f3b);
    return (n ^ (n >>> 16)) >>> 0;
  };
  let counter = hash(seed);
  return (bound: number) => hash(counter++) % bound;
}
