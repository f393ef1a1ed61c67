using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;

namespace Gradless.Benchmarks;

/// <summary>Times the installed tool from outside, as a user would. Its programs need sh and awk.</summary>
internal sealed class ProgramsCommand(string tool, string folder)
{
    private const int Dimension = 8;
    private const int Repeats = 5;

    private static readonly string[] Names = [.. Enumerable.Range(0, Dimension).Select(i => $"x{i}")];
    private static readonly string[] Start = ["--start", .. Names.Select((name, i) => $"{name}={(i % 2 == 0 ? -1.2 : 1)}")];

    /// <summary>Nesterov's Chebyshev–Rosenbrock function, in whose valley the paper's method spends any budget.</summary>
    private static readonly string Valley = $"1e6*((x0-1)^2/4+{string.Join('+', Names.Zip(Names[1..], (a, b) => $"({b}-2*{a}^2+1)^2"))})";

    /// <summary>The extended function has one minimum, so runs on different paths reach the same accuracy. The chained one has two.</summary>
    private static readonly string Rosenbrock = string.Join('+', Names.Chunk(2).Select(pair => $"(1-{pair[0]})^2+100*({pair[1]}-{pair[0]}^2)^2"));

    public static Command Create()
    {
        var tool = new Option<string>("--tool") { Description = "The installed gradless.", DefaultValueFactory = _ => "gradless" };
        var serve = new Command("serve") { Hidden = true };
        serve.SetAction(_ => Serve());
        var command = new Command("programs", "Time the installed tool: its start, its own time an evaluation, replay and parallel runs.") { tool, serve };
        command.SetAction(parsed => Scratch.In(parsed.GetRequiredValue(tool), (path, folder) =>
        {
            new ProgramsCommand(path, folder).Run();
            return 0;
        }));
        return command;
    }

    private static string[] Awk(string formula, string first = "") =>
        ["awk", .. Names.SelectMany(name => (string[])["-v", $"{name}={{{name}}}"]), $"BEGIN {{ {first} printf \"%.17g\\n\", {formula} }}"];

    private static string JournalOf(int budget) => $"{budget}.jsonl";

    /// <summary>The valley, as a stream program.</summary>
    private static void Serve()
    {
        while (Console.ReadLine() is { } line)
        {
            double[] x = Array.ConvertAll(line.Split(' '), double.Parse);
            Console.WriteLine(1e6 * ((Math.Pow(x[0] - 1, 2) / 4) + x.Zip(x[1..], (a, b) => Math.Pow(b - (2 * a * a) + 1, 2)).Sum()));
        }
    }

    /// <summary>The least of several times for each measure. They take turns, so that other work on the machine falls on all alike.</summary>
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

    private void Run()
    {
        double start = Least(() => Minimize("converged", ["(1-x)^2+100*(y-x^2)^2", "--start", "x=-1.2", "y=1"]).Seconds)[0];
        Console.WriteLine($"Start, and Rosenbrock's function minimised: {start:0.000} s");

        string[] awk = Awk(Valley);
        double[] process = Slopes(
            500,
            budget => SpendAfresh(budget, ["--", .. awk]),
            count => Time("sh", ["-c", $"for i in $(seq {count}); do \"$@\"; done", "sh", .. awk]).Seconds);
        Console.WriteLine($"A process: {process[0]:0.0} ms an evaluation, against {process[1]:0.0} ms in a shell loop, so {process[0] - process[1]:0.0} ms of our own");

        string[] stream = ["--stream", "--", Environment.ProcessPath!, "programs", "serve"];
        Console.WriteLine($"A stream: {Slopes(30_000, budget => SpendAfresh(budget, stream))[0]:0.000} ms an evaluation, the program's own time included");

        int[] sizes = [25_000, 50_000, 100_000];
        Array.ForEach(sizes, records => SpendAfresh(records, [Valley]));
        foreach (var (records, seconds) in sizes.Zip(Least([.. sizes.Select(records => (Func<double>)(() => Spend(records, [Valley])))])))
        {
            Console.WriteLine($"Replay of {records} records, the start included: {seconds:0.00} s");
        }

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

    private double Spend(int budget, string[] function) =>
        Minimize("out-of-budget", [.. Start, "--method", "frame-cg", "--max-evaluations", $"{budget}", "--journal", JournalOf(budget), .. function]).Seconds;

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
        return output.Length > 0 ? (clock.Elapsed.TotalSeconds, output) : throw new InvalidOperationException($"{program} printed nothing: {errors.Result}");
    }
}
