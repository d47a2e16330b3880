apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: diversifier
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: diversifier
