apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: diversifier
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: diversifier
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          # Above this, queueing starts to spend the requests' budgets.
          averageUtilization: 60
