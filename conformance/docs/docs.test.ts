import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { folderWith } from '../../cli/files/folder.fixture.js';
import { packagePath } from '../../cli/package-path.js';
import { followExamples } from './examples.js';

const read = (path) => readFileSync(path, 'utf8');

t.test("the README's examples", async (t) => {
  const folder = folderWith(t);
  for (const name of ['library', 'examples']) symlinkSync(packagePath(name), join(folder, name));
  followExamples(t, read(packagePath('README.md')), { folder });
  t.ok(existsSync(join(folder, 'require-owner')), 'they ran');
});

t.test('the tutorial, as far as it needs no cluster', async (t) => {
  const folder = folderWith(t);
  followExamples(t, read(packagePath('docs/tutorial.md')).split('## Try it on a cluster')[0], { folder });
  t.match(read(join(folder, 'policy/template.yaml')), 'spec.containers', 'they ran');
});

t.test('every link leads to a file, and to a heading in it', async (t) => {
  const pages = readdirSync(packagePath('docs')).filter((name) => name.endsWith('.md'));
  const anchorsOf = (path) =>
    read(path)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = [packagePath('README.md'), ...pages.map((name) => packagePath('docs', name))].flatMap(
    (page) =>
      [
        ...read(page)
          .replace(/```[^]*?```|`.*?`/g, '')
          .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ]
        .filter(([, path, anchor]) => {
          const target = path === '' ? page : join(dirname(page), path);
          return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
  );
  t.strictSame(broken, []);
  t.strictSame(
    pages.filter((name) => !read(packagePath('README.md')).includes(`(docs/${name})`)),
    [],
    'the README lists every page',
  );
});
