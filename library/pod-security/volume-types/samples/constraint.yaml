apiVersion: constraints.gatekeeper.sh/v1beta1
kind: VolumeTypes
metadata:
  name: portable-volumes
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    types:
      - configMap
      - csi
      - emptyDir
      - persistentVolumeClaim
      - projected
      - secret
    csiDrivers:
      - secrets-store.csi.k8s.io
