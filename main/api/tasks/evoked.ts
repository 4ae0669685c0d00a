export const evokedTasks = {};
