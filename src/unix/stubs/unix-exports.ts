export { runJob, stubApi, type Job, type StubApi } from "./jobs.js";
export { makeNotification, sendNotification, stopNotification, type Notification } from "./notifications.js";
