export { debug, error, fatal, info, log, notice, warning, type Message, type Options } from "./log/calls.js";
export { broadcast, close, dispatch, LoggerClosed, make, null, type Logger, type Output } from "./log/logger.js";
export { channel, file, getDefault, setDefault, type ChannelOptions, type FileOptions } from "./log/outputs.js";
export { addRule, isEnabled, loadRules, Section, type Level } from "./log/sections.js";
export { syslog, type Facility, type SyslogOptions } from "./log/syslog.js";
