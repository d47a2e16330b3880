apiVersion: v1
kind: Service
metadata:
  name: diversifier
spec:
  selector:
    app.kubernetes.io/name: diversifier
  ports:
    - name: http
      port: 8000
      targetPort: http
