// Kept apart from the SDK, so that flags can be checked without loading it.
const ECR_HOST =
  /^(\d{12})\.(?:dkr\.ecr(?:-fips)?\.([a-z0-9-]+)\.amazonaws\.com(?:\.cn)?|dkr-ecr(?:-fips)?\.([a-z0-9-]+)\.on\.aws)$/;

export interface EcrRegistry {
  readonly host: string;
  /** The AWS account. */
  readonly registryId: string;
  readonly region: string;
}

export function parseEcrRegistry(host: string): EcrRegistry | undefined {
  const [, registryId, classicRegion, region = classicRegion] = ECR_HOST.exec(host) ?? [];
  return registryId && region ? { host, registryId, region } : undefined;
}
