// An exact solver as a server: the textbook table of the best value for each capacity.
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.stream.Collectors;

public class Table {
    static long mostCells = 1_000_000_000L;
    static long[] value, size;
    static long room;
    static boolean covering;
    static BitSet chosen;

    public static void main(String[] arguments) throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = requests.readLine()) != null; ) {
            String[] words = line.split(" ", 3);
            switch (words[0]) {
                case "set":
                    if (words[1].equals("most_cells")) mostCells = (long) Double.parseDouble(words[2]);
                    System.out.println("ready");
                    break;
                case "load":
                    load(Path.of(words[1]));
                    boolean fits = room < Math.min(mostCells / (size.length + 1), 20_000_000);
                    System.out.println(fits ? "ready" : "refuse the table would be too large");
                    break;
                case "solve":
                    solve();
                    System.out.println("done");
                    break;
                case "answer":
                    System.out.println("count cells " + size.length * (room + 1));
                    System.out.println("answer" + chosen.stream().mapToObj(i -> " " + i).collect(Collectors.joining()));
                    break;
            }
            System.out.flush();
        }
    }

    // To cover, pack what is left out: the most cost, within the profit that can be spared.
    static void load(Path file) throws IOException {
        String[] words = Files.readString(file).split("\\s+");
        covering = words[0].equals("cover");
        value = new long[Integer.parseInt(words[1])];
        size = new long[value.length];
        long total = 0, limit = Long.parseLong(words[2]);
        for (int i = 0; i < value.length; i++) {
            value[i] = Long.parseLong(words[3 + 2 * i + (covering ? 1 : 0)]);
            size[i] = Long.parseLong(words[3 + 2 * i + (covering ? 0 : 1)]);
            total += size[i];
        }
        room = covering ? total - limit : Math.min(total, limit);
    }

    static void solve() {
        int capacity = (int) room;
        long[] best = new long[capacity + 1];
        long[][] packs = new long[size.length][capacity / 64 + 1];
        for (int i = 0; i < size.length; i++) {
            if (size[i] <= capacity) add(value[i], (int) size[i], best, packs[i]);
        }
        chosen = new BitSet();
        for (int i = size.length - 1; i >= 0; i--) {
            boolean packed = (packs[i][capacity / 64] >>> capacity & 1) != 0;
            chosen.set(i, packed != covering);
            if (packed) capacity -= size[i];
        }
    }

    static void add(long gain, int needed, long[] best, long[] packs) {
        for (int capacity = best.length - 1; capacity >= needed; capacity--) {
            if (best[capacity - needed] + gain > best[capacity]) {
                best[capacity] = best[capacity - needed] + gain;
                packs[capacity / 64] |= 1L << capacity;
            }
        }
    }
}
