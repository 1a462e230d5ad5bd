export default {
  cacheComponents: true,
  partialPrefetching: true,
  // The check of the other frameworks has the recipes' types checked, in less time.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    // Otherwise a build asks the internet about this version of Next.js.
    agentUpgrade: false,
    // These only take time here.
    turbopackFileSystemCacheForBuild: false,
    turbopackSourceMaps: false,
  },
};
