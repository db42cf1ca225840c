// The borrow checker applies some rules that it does not dump: bounds such as `T: 'static`, the lifetimes that an
// `impl Trait` may capture, impls that are not general enough. Only its errors show that a body breaks one.
import type { Omission } from "../../model/body.js";
import type { BodyEntry } from "./body-entry.js";

/** The errors about moves, loans, mutability and free regions, which follow from a dump. Any other may not. */
const DUMPED_CODES = /^E0(?:373|38[1-4]|499|50[0-35-9]|510|515|521|524|59[467]|621|71[36])$/;
const DUMPED_MESSAGES = /^(?:lifetime may not live long enough|captured variable cannot escape)/;

export function omissionsOf({ rejections = [] }: BodyEntry): Omission[] | undefined {
  const omissions = rejections
    .filter(({ code, message }) => !(code ? DUMPED_CODES.test(code) : DUMPED_MESSAGES.test(message)))
    .map(({ message, span }) => ({ message, span }));
  return omissions.length > 0 ? omissions : undefined;
}
