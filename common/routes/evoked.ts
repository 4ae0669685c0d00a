export const evokedRoutes = {};
