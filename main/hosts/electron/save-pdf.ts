import { z } from "zod";
import type { Reply } from "../../../common/api/routes.ts";
import { type Paper, PAPERS } from "../../../common/api/desktop.ts";
import type { Exported } from "../../../common/model/export-options.ts";
import { validate } from "../../../common/validate.ts";
import { toFailure } from "../../engine/failure.ts";
import { checkOutputPath, writeStaged } from "../../io/staged-output.ts";

const requestSchema = z.object({
  html: z.string(),
  paper: z.enum(PAPERS),
  path: z.string().regex(/\.pdf$/i, { error: "the name of a PDF ends in .pdf" }),
  force: z.boolean(),
});

/** Answers the page's request for a PDF. The file takes its name only once it is whole. */
export async function savePdf(
  request: unknown,
  print: (html: string, paper: Paper) => Promise<Uint8Array>,
): Promise<Reply<Exported>> {
  try {
    const { html, paper, path, force } = validate(requestSchema, request, "The request");
    checkOutputPath(path, { force });
    // Printed before anything is staged, because a quit may end the print without a word.
    const pdf = await print(html, paper);
    const files = await writeStaged(path, { force }, (output) => output.create(path).write(pdf));
    return { value: { files, losses: [] } };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}
