apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: conversions.gatehouse.dev
spec:
  group: gatehouse.dev
  scope: Cluster
  names: { kind: Conversion, plural: conversions, singular: conversion }
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources: { status: {} }
      additionalPrinterColumns:
        - { name: CRD, type: string, jsonPath: .spec.crd }
        - { name: Hub, type: string, jsonPath: .spec.hub }
        - { name: Ready, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].status' }
        - { name: Age, type: date, jsonPath: .metadata.creationTimestamp }
      schema:
        openAPIV3Schema:
          description: Converts the objects of a CRD between its versions, by way of one hub version.
          type: object
          required: [spec]
          properties:
            metadata: { type: object, properties: { name: { type: string, maxLength: 63 } } }
            status: { type: object, x-kubernetes-preserve-unknown-fields: true }
            spec:
              type: object
              required: [crd, hub, versions]
              properties:
                crd:
                  description: The full name of the CRD, such as databases.example.com.
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - {
                        rule: self == oldSelf,
                        message: 'cannot change: make a new Conversion for another CRD',
                      }
                hub:
                  description: The version that every other converts to and from.
                  type: string
                versions:
                  description: Every version of the CRD but the hub.
                  type: array
                  minItems: 1
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys: [name]
                  items:
                    type: object
                    required: [name]
                    properties:
                      name: { type: string }
                      moves:
                        description: Fields that have another place in the hub. They move back by themselves.
                        type: array
                        items:
                          type: object
                          required: [from, to]
                          properties:
                            from:
                              {
                                description: 'The path in this version, such as spec.ports[*].number.',
                                type: string,
                              }
                            to: { description: The path in the hub., type: string }
                      toHub:
                        description: Computes a JSON Patch that is applied, after the moves, on the way to the hub.
                        type: object
                        properties: &code
                          cel:
                            {
                              description: An expression on `object` that gives the operations.,
                              type: string,
                            }
                          rego:
                            {
                              description: A module whose `patch` rule reads `input.review.object`.,
                              type: string,
                            }
                      fromHub:
                        description: The same for the way from the hub.
                        type: object
                        properties: *code
