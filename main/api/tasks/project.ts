export const projectTasks = {};
