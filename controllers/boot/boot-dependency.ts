import { GATEHOUSE_GROUP } from '../../engine/groups.js';
import { namespacedResource, type StoredObject } from '../kube/resources.js';

export const BOOT_DEPENDENCIES = namespacedResource(
  GATEHOUSE_GROUP,
  'v1alpha1',
  'BootDependency',
  'bootdependencies',
);

/** An entry of `dependsOn`, which the CRD has validated. It has exactly one of `service` and `host`. */
export type Dependency = {
  service?: string;
  host?: string;
  port: number;
  httpPath?: string;
  httpScheme?: 'http' | 'https';
  httpMethod?: string;
  httpHeaders?: { name: string; value: string }[];
  httpExpectedStatuses?: number[];
  insecure?: boolean;
};

export interface BootDependency extends StoredObject {
  spec: { dependsOn: Dependency[] };
}
