# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: bootdependencycycles
  annotations:
    description: BootDependencies may not wait for each other in a circle, in which none could ever start.
spec:
  crd:
    spec:
      names:
        kind: BootDependencyCycles
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package boot_dependency_cycles

          name := input.review.object.metadata.name

          services(resource) := {dependency.service | some dependency in resource.spec.dependsOn}

          stored[other] := services(resource) if {
            some other, resource in data.inventory.namespace[input.review.namespace]["gatehouse.dev/v1alpha1"].BootDependency
          }

          # Under "", which is no Service's name, stands where the new object starts; its own name is the way's end.
          edges := object.union(stored, {"": services(input.review.object), name: set()})

          leads_back(service) if name in graph.reachable(edges, {service})

          # With one way on from each Service, there is one path to print.
          onward[service] := array.slice(sort([next |
            some next in edges[service]
            leads_back(next)
          ]), 0, 1) if some service, _ in edges

          violation contains {"msg": msg} if {
            leads_back("")
            some path in graph.reachable_paths(onward, {""})
            msg := sprintf("the dependencies form a cycle: %v%v; remove one of them", [name, concat(" -> ", path)])
          }
