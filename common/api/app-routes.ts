import { z } from "zod";
import { textOptionsSchema, type TextPreview } from "../model/text-options.ts";
import type { Catalogue } from "./catalogue.ts";
import { nothing, path, route } from "./route.ts";
import { type FolderListing, type Settings, settingsSchema } from "./workspace.ts";

export const appRoutes = {
  "app.catalogue": route<Catalogue>()(nothing),
  "app.settings": route<Settings>()(nothing),
  "app.saveSettings": route<Settings>()(settingsSchema.omit({ recent: true })),
  "files.list": route<FolderListing>()(z.object({ path: z.string().nullable() })),
  /** Null for a file that is not delimited text. */
  "files.previewText": route<TextPreview | null>()(z.object({ path, text: textOptionsSchema })),
};
