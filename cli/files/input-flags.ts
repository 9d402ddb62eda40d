import { type Command, Option } from 'commander';
import { UserError } from '../user-error.js';

/** For an option that may be repeated. Unlike a list flag it splits at no comma, which a path may hold. */
export function collect(value: string, previous: readonly string[] = []): string[] {
  return [...previous, value];
}

/** gator's flags for policies in OCI images are known, so that they are refused by name. */
export function refuseImageFlags(command: Command): Command {
  for (const usage of ['-i, --image <url>', '-d, --tempdir <dir>', '--plain-http']) {
    const option = new Option(usage).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      throw new UserError(
        `${option.long} is not supported: pull the image (oras pull), and give its folder with --filename`,
      );
    });
  }
  return command;
}
