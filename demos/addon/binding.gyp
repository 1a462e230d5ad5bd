{
  "targets": [
    {
      "target_name": "example",
      "sources": ["example.c"],
      "include_dirs": ["<!(node -p \"require('lwt-ts/include')\")"],
      # A job or a thread can outlive the worker that loaded the addon, so the code must stay mapped.
      "conditions": [["OS!='mac'", {"ldflags": ["-Wl,-z,nodelete"]}]]
    }
  ]
}
