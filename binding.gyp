{
  "targets": [
    {
      "target_name": "lwt",
      "sources": ["<!@(ls src/unix/native/*.c)"],
      "defines": ["NAPI_VERSION=8", "_GNU_SOURCE"],
      "cflags": ["-std=gnu11", "-Wall", "-Wextra", "-fvisibility=hidden"],
      # On macOS, gyp reads these in place of `cflags`.
      "xcode_settings": {"OTHER_CFLAGS": ["-std=gnu11", "-Wall", "-Wextra", "-fvisibility=hidden"]},
      # A pool thread can outlive the worker that loaded the addon, so the code must stay mapped.
      "conditions": [["OS!='mac'", {"ldflags": ["-Wl,-z,nodelete"]}], ["OS=='linux'", {"libraries": ["-ldl"]}]]
    }
  ]
}
