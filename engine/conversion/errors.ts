/** An object cannot be converted. The message gives the cause. */
export class ConversionError extends Error {}

/** What the target version cannot hold does not fit in the annotation either. */
export class AnnotationOverflow extends ConversionError {}
