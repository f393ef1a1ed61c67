using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Times the installed tool from outside, as a user would. Its programs need sh and awk.</summary>
internal sealed class ProgramsCommand(string tool, string folder)
{
    private const int Dimension = 8;
    private const int Repeats = 5;
    private const int ListLength = 10_000;

    private static readonly string[] Names = [.. Enumerable.Range(0, Dimension).Select(i => $"x{i}")];
    private static readonly string[] Start = ["--start", .. Names.Select((name, i) => $"{name}={(i % 2 == 0 ? -1.2 : 1)}")];

    /// <summary>Nesterov's Chebyshev–Rosenbrock function, in whose valley the paper's method spends any budget.</summary>
    private static readonly string Valley = $"1e6*((x0-1)^2/4+{string.Join('+', Names.Zip(Names[1..], (a, b) => $"({b}-2*{a}^2+1)^2"))})";

    /// <summary>
    /// The extended function has one minimum, so runs on different paths reach the same accuracy. The chained one has two.
    /// </summary>
    private static readonly string Rosenbrock = string.Join(
        '+', Names.Chunk(2).Select(pair => $"(1-{pair[0]})^2+100*({pair[1]}-{pair[0]}^2)^2"));

    private static readonly string[] Server = ["--stream", "--", Environment.ProcessPath!, "programs", "serve"];

    private static readonly Dictionary<string, Action<ProgramsCommand>> Parts = new()
    {
        ["start"] = command => command.TimeStart(),
        ["process"] = command => command.TimeProcess(),
        ["stream"] = command => command.TimeStream(),
        ["list"] = command => command.TimeList(),
        ["replay"] = command => command.TimeReplay(),
        ["workers"] = command => command.TimeWorkers(),
    };

    public static Command Create()
    {
        var tool = new Option<string>("--tool") { Description = "The installed gradless.", DefaultValueFactory = _ => "gradless" };
        var parts = new Argument<string[]>("parts") { Description = "What to time.", DefaultValueFactory = _ => [.. Parts.Keys] };
        parts.AcceptOnlyFromAmong([.. Parts.Keys]);
        var asList = new Option<bool>("--list");
        var serve = new Command("serve") { Hidden = true, Options = { asList } };
        serve.SetAction(parsed => Serve(parsed.GetValue(asList)));
        var command = new Command("programs", "Time the installed tool: its start, its own time an evaluation, replay and parallel runs.")
        {
            parts, tool, serve,
        };
        command.SetAction(parsed => Scratch.In(parsed.GetRequiredValue(tool), (path, folder) =>
        {
            Array.ForEach(parsed.GetRequiredValue(parts), part => Parts[part](new ProgramsCommand(path, folder)));
            return 0;
        }));
        return command;
    }

    private static string[] Awk(string formula, string first = "") =>
        ["awk", .. Names.SelectMany(name => (string[])["-v", $"{name}={{{name}}}"]), $"BEGIN {{ {first} printf \"%.17g\\n\", {formula} }}"];

    private static string JournalOf(int budget) => $"{budget}.jsonl";

    /// <summary>Numbers of 16 or 17 digits, too small to hide the valley.</summary>
    private static string List() => string.Join(", ", new Random(1).NextPoint(ListLength - 1).Select(number => 1e-9 * number));

    /// <summary>The valley, as a stream program. It gives the value alone, or at the head of a long list.</summary>
    private static void Serve(bool asList)
    {
        byte[] tail = Encoding.ASCII.GetBytes(asList ? $", {List()}]}}\n" : "\n");
        using Stream output = Console.OpenStandardOutput();
        while (Console.ReadLine() is { } line)
        {
            double[] x = Array.ConvertAll(line.Split(' '), double.Parse);
            double value = 1e6 * ((Math.Pow(x[0] - 1, 2) / 4) + x.Zip(x[1..], (a, b) => Math.Pow(b - (2 * a * a) + 1, 2)).Sum());
            output.Write([.. Encoding.ASCII.GetBytes(asList ? $"{{\"r\": [{value}" : $"{value}"), .. tail]);
        }
    }

    /// <summary>
    /// The least of several times for each measure. They take turns, so that other work on the machine falls on all alike.
    /// </summary>
    private static double[] Least(params Func<double>[] measures) => Enumerable.Range(0, Repeats)
        .Select(_ => Array.ConvertAll(measures, measure => measure()))
        .Aggregate((least, next) => [.. least.Zip(next, Math.Min)]);

    /// <summary>For each kind of run, the milliseconds that one more evaluation adds, which leaves the start out.</summary>
    private static double[] Slopes(int evaluations, params Func<int, double>[] runs)
    {
        int few = evaluations / 10;
        double[] seconds = Least([.. runs.SelectMany(run => (Func<double>[])[() => run(few), () => run(evaluations)])]);
        return [.. seconds.Chunk(2).Select(pair => 1e3 * (pair[1] - pair[0]) / (evaluations - few))];
    }

    private void TimeStart()
    {
        double start = Least(() => Minimize("converged", ["(1-x)^2+100*(y-x^2)^2", "--start", "x=-1.2", "y=1"]).Seconds)[0];
        Console.WriteLine($"Start, and Rosenbrock's function minimised: {start:0.000} s");
    }

    private void TimeProcess()
    {
        string[] awk = Awk(Valley);
        double[] process = Slopes(
            500,
            budget => SpendAfresh(budget, ["--", .. awk]),
            count => Time("sh", ["-c", $"for i in $(seq {count}); do \"$@\"; done", "sh", .. awk]).Seconds);
        Console.WriteLine(
            $"A process: {process[0]:0.0} ms an evaluation, against {process[1]:0.0} ms in a shell loop, "
            + $"so {process[0] - process[1]:0.0} ms of our own");
    }

    private void TimeStream()
    {
        double time = Slopes(30_000, budget => SpendAfresh(budget, Server))[0];
        Console.WriteLine($"A stream: {time:0.000} ms an evaluation, the program's own time included");
    }

    private void TimeList()
    {
        string list = List();
        string[] function = ["sum(r)", .. Server, "--list"];
        double[] times = Slopes(300, Parse, budget => Spend(budget, function, journal: false), budget => SpendAfresh(budget, function));
        Console.WriteLine(
            $"A list of {ListLength} numbers: {times[0]:0.00} ms to parse, "
            + $"{times[1]:0.00} ms an evaluation ({times[1] / times[0]:0.0} times), "
            + $"and {times[2]:0.00} ms with a journal ({times[2] / times[0]:0.0} times)");

        double Parse(int count)
        {
            var clock = Stopwatch.StartNew();
            for (int i = 0; i < count; i++)
            {
                foreach (Range number in list.AsSpan().Split(','))
                {
                    _ = double.Parse(list.AsSpan(number), NumberStyles.Float, CultureInfo.InvariantCulture);
                }
            }

            return clock.Elapsed.TotalSeconds;
        }
    }

    private void TimeReplay()
    {
        int[] sizes = [25_000, 50_000, 100_000];
        Array.ForEach(sizes, records => SpendAfresh(records, [Valley]));
        double[] times = Least([.. sizes.Select(records => (Func<double>)(() => Spend(records, [Valley])))]);
        foreach (var (records, seconds) in sizes.Zip(times))
        {
            Console.WriteLine($"Replay of {records} records, the start included: {seconds:0.00} s");
        }
    }

    private void TimeWorkers()
    {
        var (one, sixteen) = (Sleep(workers: 1), Sleep(workers: 16));
        Console.WriteLine($"16 workers are {one / sixteen:0.0} times as fast as one.");
    }

    private double Sleep(int workers)
    {
        string[] options = ["--target", "1e-6", "--workers", $"{workers}"];
        var (seconds, evaluations) = Minimize("target-reached", [.. Start, .. options, "--", .. Awk(Rosenbrock, "system(\"sleep 0.5\");")]);
        Console.WriteLine($"A program that sleeps for 0.5 s, {string.Join(' ', options)}: {seconds:0.0} s, {evaluations} evaluations");
        return seconds;
    }

    private double SpendAfresh(int budget, string[] function)
    {
        File.Delete(Path.Combine(folder, JournalOf(budget)));
        return Spend(budget, function);
    }

    private double Spend(int budget, string[] function, bool journal = true)
    {
        string[] recording = journal ? ["--journal", JournalOf(budget)] : [];
        return Minimize(
            "out-of-budget",
            [.. Start, "--method", "frame-cg", "--max-evaluations", $"{budget}", .. recording, .. function]).Seconds;
    }

    private (double Seconds, int Evaluations) Minimize(string status, string[] arguments)
    {
        var (seconds, output) = Time(tool, ["minimize", "--json", .. arguments]);
        var result = JsonElement.Parse(output);
        return result.GetProperty("status").ValueEquals(status)
            ? (seconds, result.GetProperty("evaluations").GetInt32())
            : throw new InvalidOperationException($"The run should have ended as {status}: {output}");
    }

    private (double Seconds, string Output) Time(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(Scratch.Program(program, arguments, folder))!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return output.Length > 0
            ? (clock.Elapsed.TotalSeconds, output)
            : throw new InvalidOperationException($"{program} printed nothing: {errors.Result}");
    }
}
