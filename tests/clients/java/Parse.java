import com.sun.source.util.JavacTask;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaFileObject;
import javax.tools.ToolProvider;

/** Fails if any of the files given is not valid Java. It resolves no names. */
public class Parse {
    public static void main(String[] files) throws Exception {
        var compiler = ToolProvider.getSystemJavaCompiler();
        var faults = new DiagnosticCollector<JavaFileObject>();
        var sources = compiler.getStandardFileManager(null, null, null).getJavaFileObjects(files);
        ((JavacTask) compiler.getTask(null, null, faults, null, null, sources)).parse();
        faults.getDiagnostics().forEach(System.err::println);
        System.exit(faults.getDiagnostics().isEmpty() ? 0 : 1);
    }
}
