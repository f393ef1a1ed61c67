using System.CommandLine;
using System.Diagnostics;
using System.IO.Pipes;
using System.Text.Json;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>
/// Sends the installed tool SIGKILL at seeded moments, and resumes it until the run ends. The model reports every point that it is given
/// through a pipe of its own, so the journal is checked against what really ran. It needs sh and awk.
/// </summary>
internal sealed class KillsCommand(string tool, string folder)
{
    private const int MostCallsBeforeAKill = 16, MostLives = 1000;
    private const string JournalName = "run.jsonl", CasesName = "cases.csv";

    private static readonly Kind[] Kinds =
    [
        new("one value", ["minimize"], """printf "%.17g\n", (1 - a)^2 + 100*(b - a^2)^2 + (c - b)^2"""),
        new(
            "fit",
            ["fit", "r"],
            """printf "{\"r\": ["; for (t = 1; t < 9; t++) printf "%.17g%s", a*exp(-b*t/4) + c - 3/t, t < 8 ? ", " : "]}\n" """),
        new(
            "constrained",
            ["minimize", "mass", "--subject-to", "stress <= 2", "--subject-to", "gap = 1"],
            """printf "{\"mass\": %.17g, \"stress\": %.17g, \"gap\": %.17g}\n", a^2 + 2*b^4 + c^2, exp(3 - a) + exp(-b), c - a*b"""),
        new(
            "cases",
            ["minimize", "mass", "--subject-to", "stress <= 2", "--cases", CasesName],
            """printf "{\"mass\": %.17g, \"stress\": %.17g}\n", a^2 + 2*b^4 + c^2, exp(load - a) + exp(-b*load) + exp(3 - load - c)"""),
    ];

    private readonly Random random = new(1);

    public static Command Create()
    {
        var tool = new Option<string>("--tool") { Description = "The installed gradless.", DefaultValueFactory = _ => "gradless" };
        var kills = new Option<int>("--kills") { Description = "The least number of kills.", DefaultValueFactory = _ => 1000 };
        var command = new Command("kills", "Kill runs of every kind at seeded moments, and fail if an evaluation is lost.") { tool, kills };
        command.SetAction(parsed => Scratch.In(parsed.GetRequiredValue(tool), (path, folder) =>
        {
            var killer = new KillsCommand(path, folder);
            Counts[] counts = [.. Kinds.Select(kind => killer.Run(kind, (parsed.GetValue(kills) + Kinds.Length - 1) / Kinds.Length))];
            return counts.All(count => count.Lost + count.Repeated + count.Changed == 0) ? 0 : 1;
        }));
        return command;
    }

    private Counts Run(Kind kind, int kills)
    {
        File.WriteAllText(
            Path.Combine(folder, "model.awk"),
            $$"""{ a = $1; b = $2; c = $3; print worker, $0 (load ? " " load : "") >> calls; fflush(calls); {{kind.Answer}}; fflush() }""");
        File.WriteAllText(Path.Combine(folder, CasesName), "name,load\nlight,1\nusual,2\nheavy,3\n");
        string load = kind.Arguments.Contains(CasesName) ? "-v load={load}" : "";
        var counts = new Counts();
        for (; counts.Kills < kills; counts.Runs++)
        {
            KillUntilItEnds(
                [
                    .. kind.Arguments, "--start", .. "abc".Select(name => $"{name}={1 + (0.5 * random.NextSigned())}"),
                    "--workers", $"{1 + (counts.Runs % 3)}", "--journal", JournalName, "--json", "--stream",
                    "--", "sh", "-c", $"exec awk -W interactive -v worker=$$ -v calls=/dev/fd/$CALLS {load} -f model.awk",
                ],
                counts);
        }

        Console.WriteLine(
            $"{kind.Name,-12} {counts.Kills} kills of {counts.Runs} runs with {counts.Evaluations} evaluations: "
            + $"{counts.Lost} finished ones lost, {counts.Repeated} recorded ones repeated, "
            + $"{counts.Changed} answers changed; {counts.Cut} were in progress.");
        return counts;
    }

    private void KillUntilItEnds(string[] arguments, Counts counts)
    {
        File.Delete(Path.Combine(folder, JournalName));
        Life unbroken = Live(arguments, null);
        File.Delete(Path.Combine(folder, JournalName));
        counts.Evaluations += unbroken.Calls.Count;
        HashSet<string> recorded = [];
        for (int lives = 0; lives < MostLives; lives++)
        {
            // With no call to wait for, the kill falls while the tool starts, opens its journal or replays it.
            int calls = Math.Max(0, random.Next(-2, MostCallsBeforeAKill + 1));
            TimeSpan span = calls == 0 ? unbroken.UntilFirstCall : 2 * unbroken.BetweenCalls;
            Life life = Live(arguments, (calls, span * random.NextDouble()));
            HashSet<string> before = recorded;
            recorded = Recorded();

            // A call has finished once its worker is given the next one.
            string[] last = [.. life.Calls.GroupBy(call => call.Worker).Select(worker => worker.Last().Point).Where(_ => life.WasKilled)];
            counts.Lost += life.Calls.Select(call => call.Point).Except(last).Concat(before).Count(point => !recorded.Contains(point));
            counts.Cut += last.Count(point => !recorded.Contains(point));
            counts.Repeated += life.Calls.Count(call => before.Contains(call.Point));
            if (!life.WasKilled)
            {
                counts.Changed += Answer(life) == Answer(unbroken) ? 0 : 1;
                return;
            }

            counts.Kills++;
        }

        throw new InvalidOperationException($"The run made no headway: {string.Join(' ', arguments)}");
    }

    private static string Answer(Life life)
    {
        var result = JsonElement.Parse(life.Output);
        return string.Join(
            ' ',
            ((string[])["status", "point", "value", "evaluations", "runs"]).Select(field => result.GetProperty(field).GetRawText()));
    }

    private static string Key(IEnumerable<double> point) => string.Join(' ', point);

    /// <summary>The points of the journal's whole lines, read without the library. A case's run has its load after its point.</summary>
    private HashSet<string> Recorded()
    {
        string path = Path.Combine(folder, JournalName);
        return
        [
            .. from line in File.Exists(path) ? File.ReadAllText(path).Split('\n')[..^1] : []
               let record = JsonElement.Parse(line)
               where record.TryGetProperty("x", out _)
               let load = record.TryGetProperty("conditions", out JsonElement conditions) ? $" {conditions.GetString()![^1]}" : ""
               select Key(record.GetProperty("x").EnumerateArray().Select(number => number.GetDouble())) + load,
        ];
    }

    /// <summary>Runs the tool until it ends, or until it is killed some time after a number of calls.</summary>
    private Life Live(string[] arguments, (int Calls, TimeSpan Delay)? moment)
    {
        const int KilledExitCode = 128 + 9;
        using var pipe = new AnonymousPipeServerStream(PipeDirection.In, HandleInheritability.Inheritable);
        ProcessStartInfo start = Scratch.Program(tool, arguments, folder);
        start.Environment["CALLS"] = pipe.GetClientHandleAsString();
        start.Environment["TMPDIR"] = folder;
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        pipe.DisposeLocalCopyOfClientHandle();
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        using var reader = new StreamReader(pipe);
        List<(string Worker, string Point)> calls = [];
        TimeSpan first = default, latest = default;
        for (KillIfDue(); reader.ReadLine()?.Split(' ') is { } words; KillIfDue())
        {
            calls.Add((words[0], Key(words[1..].Select(double.Parse))));
            (first, latest) = (calls.Count == 1 ? clock.Elapsed : first, clock.Elapsed);
        }

        process.WaitForExit();
        return process.ExitCode == KilledExitCode || output.Result.Length > 0
            ? new(calls, process.ExitCode == KilledExitCode, output.Result, first, (latest - first) / Math.Max(1, calls.Count))
            : throw new InvalidOperationException($"The tool gave no result: {errors.Result}");

        void KillIfDue()
        {
            if (moment is { } due && due.Calls == calls.Count)
            {
                // A sleep lasts whole milliseconds, and an evaluation here takes less.
                TimeSpan end = clock.Elapsed + due.Delay;
                Thread.Sleep((int)due.Delay.TotalMilliseconds);
                while (clock.Elapsed < end)
                {
                    Thread.Yield();
                }

                process.Kill();
            }
        }
    }

    private sealed record Kind(string Name, string[] Arguments, string Answer);

    private sealed record Life(
        List<(string Worker, string Point)> Calls, bool WasKilled, string Output, TimeSpan UntilFirstCall, TimeSpan BetweenCalls);

    private sealed class Counts
    {
        public int Runs, Kills, Evaluations, Lost, Cut, Repeated, Changed;
    }
}
