// Plays Amazon ECR's API 2015-09-21, which speaks AWS JSON 1.1.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import type { JsonObject } from '../../dsl/runtime/json.js';
import { misbehaves, reply, sha256 } from '../images/images.fixture.js';

const ACCOUNT = '111122223333';
const REGION = 'eu-west-1';
const TARGET_PREFIX = 'AmazonEC2ContainerRegistry_V20150921.';

/** Only ever parsed: every call goes to the endpoint on loopback. */
export const ECR_HOST = `${ACCOUNT}.dkr.ecr.${REGION}.amazonaws.com`;
export const ECR_LOGIN = { AWS_ACCESS_KEY_ID: 'AKIDEXAMPLE', AWS_SECRET_ACCESS_KEY: 'ecr-s3cret' };

export interface EcrTestImage {
  /** By default, the hash of its tag. */
  readonly digest?: string;
  /** ECR's status of its scan. Undefined if it has none. */
  status?: string;
  readonly severities?: readonly string[];
  readonly enhanced?: boolean;
  /** Replaces `imageScanFindings`, as in an answer that comes before the scan is done. */
  early?: JsonObject | null;
  /** Makes it an index of the images with these tags, and of an attestation. */
  readonly platforms?: readonly string[];
}

export interface EcrTestRepository {
  readonly mutability?: string;
  /** Where scan on push is set. */
  readonly scanOnPush?: 'repository' | 'registry';
  /** By tag. */
  readonly images: Record<string, EcrTestImage>;
}

type Input = {
  registryId?: string;
  repositoryName?: string;
  repositoryNames?: string[];
  imageId?: { imageDigest?: string; imageTag?: string };
  imageIds?: { imageDigest?: string; imageTag?: string }[];
  maxResults?: number;
  nextToken?: string;
};

function failure(type: string, message = 'see the type'): JsonObject {
  return { __type: type, message };
}

const digestOf = (tag: string, image: EcrTestImage): string => image.digest ?? sha256(tag);

function manifestOf({ platforms }: EcrTestImage): string {
  const entry = (tag: string, os = 'linux'): JsonObject => ({ digest: sha256(tag), platform: { os } });
  const manifests = platforms && [...platforms.map((tag) => entry(tag)), entry('attestation', 'unknown')];
  return JSON.stringify({ schemaVersion: 2, ...(manifests ? { manifests } : { layers: [] }) });
}

/** Its summary counts only its own findings, so a client that stops at the first page is found out. */
function findingsPage(
  tag: string,
  image: EcrTestImage,
  { nextToken = '0', maxResults = 100 }: Input,
): JsonObject {
  const { status, severities = [], enhanced } = image;
  if (!status) return failure('ScanNotFoundException');
  const [start, end] = [Number(nextToken), Number(nextToken) + maxResults];
  const page = severities.slice(start, end);
  const findings = page.map((severity, index) => ({
    [enhanced ? 'title' : 'name']: `CVE-${start + index}`,
    severity,
  }));
  const counts = page.map(
    (severity) => [severity, page.filter((other) => other === severity).length] as const,
  );
  return {
    imageId: { imageDigest: digestOf(tag, image) },
    imageScanStatus: { status },
    imageScanFindings:
      image.early !== undefined
        ? image.early
        : {
            imageScanCompletedAt: 1_700_000_000,
            findingSeverityCounts: Object.fromEntries(counts),
            [enhanced ? 'enhancedFindings' : 'findings']: findings,
          },
    nextToken: end < severities.length ? String(end) : undefined,
  };
}

export class EcrService {
  readonly calls: string[] = [];

  constructor(readonly repositories: Record<string, EcrTestRepository>) {}

  readonly handler = (request: IncomingMessage, response: ServerResponse): void =>
    void this.serve(request, response);

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const input = (await json(request)) as Input;
    const operation = String(request.headers['x-amz-target']).replace(TARGET_PREFIX, '');
    this.calls.push(operation);
    const signer = new RegExp(
      `^AWS4-HMAC-SHA256 Credential=${ECR_LOGIN.AWS_ACCESS_KEY_ID}/\\d{8}/${REGION}/ecr/`,
    );
    if (!signer.test(request.headers.authorization ?? '')) {
      return reply(response, 400, failure('UnrecognizedClientException', JSON.stringify(request.headers)));
    }
    const name = input.repositoryName ?? input.repositoryNames?.[0] ?? '';
    if (misbehaves(name, response)) return;
    if (name === 'empty') return reply(response, 200, {});
    if (name === 'broken') return reply(response, 500, failure('ServerException'));
    const output = this.answer(operation, name, input);
    reply(response, output.__type ? 400 : 200, output);
  }

  private answer(operation: string, repositoryName: string, input: Input): JsonObject {
    const repository =
      (input.registryId ?? ACCOUNT) === ACCOUNT ? this.repositories[repositoryName] : undefined;
    if (!repository) return failure('RepositoryNotFoundException');
    const { mutability = 'IMMUTABLE', scanOnPush, images } = repository;
    const named = {
      repositoryName,
      repositoryArn: `arn:aws:ecr:${REGION}:${ACCOUNT}:repository/${repositoryName}`,
    };
    const id = input.imageId ?? input.imageIds?.[0];
    const [tag = '', image] =
      Object.entries(images).find(
        ([key, each]) => key === id?.imageTag || digestOf(key, each) === id?.imageDigest,
      ) ?? [];
    switch (operation) {
      case 'DescribeRepositories': {
        const imageScanningConfiguration = { scanOnPush: scanOnPush === 'repository' };
        return { repositories: [{ ...named, imageTagMutability: mutability, imageScanningConfiguration }] };
      }
      case 'BatchGetRepositoryScanningConfiguration':
        return {
          scanningConfigurations: [{ ...named, scanFrequency: scanOnPush ? 'SCAN_ON_PUSH' : 'MANUAL' }],
        };
      case 'BatchGetImage':
        return image
          ? {
              images: [{ imageId: { imageDigest: digestOf(tag, image) }, imageManifest: manifestOf(image) }],
              failures: [],
            }
          : { images: [], failures: [{ imageId: id, failureCode: 'ImageNotFound' }] };
      case 'DescribeImageScanFindings':
        return image ? findingsPage(tag, image, input) : failure('ImageNotFoundException');
      default:
        return failure('UnknownOperationException');
    }
  }
}
