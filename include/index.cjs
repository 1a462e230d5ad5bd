// For a binding.gyp: "include_dirs": ["<!(node -p \"require('lwt-ts/include')\")"]
module.exports = __dirname;
