import { attempt, define } from '../definition.js';
import { readYaml } from './read.js';
import { writeYaml } from './write.js';

export const yaml = [
  define('yaml.marshal', ['any'], 'string', (value, { budget }) => writeYaml(value, budget)),
  define('yaml.unmarshal', ['string'], 'any', (text, { budget }) => readYaml(text, budget)),
  define('yaml.is_valid', ['any'], 'boolean', (text, { budget }) => {
    return typeof text === 'string' && attempt(() => readYaml(text, budget), budget) !== undefined;
  }),
];
