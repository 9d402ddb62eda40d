# What `npm start` audits. Only the first Pod keeps every rule.
apiVersion: v1
kind: Pod
metadata: { name: checkout, namespace: shop, labels: { owner: payments } }
spec:
  containers: [{ name: app, image: 'registry.example/checkout:2.4' }]
---
apiVersion: v1
kind: Pod
metadata: { name: web, namespace: shop }
spec:
  containers: [{ name: web, image: 'nginx:1.27' }]
---
apiVersion: v1
kind: Pod
metadata: { name: node-agent, namespace: tools, labels: { owner: platform } }
spec:
  containers:
    - name: agent
      image: registry.example/agent:1.0
      securityContext: { privileged: true }
