// Runs before each test file. See build.ts.
import { inject } from "vitest";

if (!inject("isBuilt")) throw new Error("The build failed, so dist/ is not of these sources. `npm run build` says why");
