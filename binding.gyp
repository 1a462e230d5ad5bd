{
  "targets": [
    {
      "target_name": "lwt",
      "sources": [
        "src/unix/native/addon.c",
        "src/unix/native/call.c",
        "src/unix/native/fd.c",
        "src/unix/native/fs.c",
        "src/unix/native/loop.c",
        "src/unix/native/pool.c",
        "src/unix/native/signals.c",
        "src/unix/native/terminal.c",
        "src/unix/native/watchers.c"
      ],
      "defines": ["NAPI_VERSION=8", "_GNU_SOURCE"],
      "cflags": ["-std=gnu11", "-Wall", "-Wextra", "-fvisibility=hidden"],
      # A pool thread can outlive the worker that loaded the addon, so the code must stay mapped.
      "conditions": [["OS!='mac'", {"ldflags": ["-Wl,-z,nodelete"]}]]
    }
  ]
}
