// Spins for a known time, and takes nothing: as a server, or with arguments as a command.
import java.io.BufferedReader;
import java.io.FileWriter;
import java.io.IOException;
import java.io.InputStreamReader;

public class Spin {
    static void spin(long microseconds) {
        for (long start = System.nanoTime(); System.nanoTime() - start < 1000 * microseconds; ) continue;
    }

    public static void main(String[] arguments) throws IOException {
        if (arguments.length > 0) {
            spin(Long.parseLong(arguments[0]));
            new FileWriter(arguments[2]).close();
            return;
        }
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        long microseconds = 0;
        for (String line; (line = requests.readLine()) != null; ) {
            if (line.startsWith("set microseconds ")) microseconds = Long.parseLong(line.substring(17));
            if (line.equals("solve")) spin(microseconds);
            System.out.println(line.equals("solve") ? "done" : line.equals("answer") ? "answer" : "ready");
        }
    }
}
