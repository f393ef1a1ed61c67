namespace Gradless.Tests.Evaluation.Journals;

/// <summary>A journal's path in a folder of the test's own, and runs that use it.</summary>
public abstract class JournalFixture : IDisposable
{
    protected const string Problem = "valley";

    protected static readonly double[] Start = [-1.2, 1, 0.5];

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("gradless-test-");

    protected string Folder => folder.FullName;

    protected string FilePath => Path.Combine(Folder, "run.jsonl");

    /// <summary>The points that the function was given in the last run.</summary>
    protected List<string> Calls { get; } = [];

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Rosenbrock's function in three variables, which fails at about one point in eleven.</summary>
    protected static double Valley(ReadOnlySpan<double> x)
    {
        static double Link(double a, double b) => ((1 - a) * (1 - a)) + (100 * (b - (a * a)) * (b - (a * a)));

        double value = Link(x[0], x[1]) + Link(x[1], x[2]);
        return x.SequenceEqual(Start) || BitConverter.DoubleToInt64Bits(value) % 11 != 3 ? value : double.NaN;
    }

    /// <summary>A journal of a released version. Never edit these files: add another when the format changes.</summary>
    protected static string Stored(int version) =>
        File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Evaluation", "Journals", $"version-{version}.jsonl"));

    protected static string Spell(IEnumerable<double> point) => string.Join(' ', point.Select(BitConverter.DoubleToInt64Bits));

    protected static string Summary(MinimizeResult result) =>
        $"{result} {result.FailedEvaluations} {result.Iterations} {Spell(result.Point)}";

    protected double Counted(ReadOnlySpan<double> x)
    {
        lock (Calls)
        {
            Calls.Add(Spell(x.ToArray()));
        }

        return Valley(x);
    }

    protected T With<T>(Func<Journal, T> run)
    {
        Calls.Clear();
        using var journal = Journal.Open(FilePath, Problem);
        return run(journal);
    }

    protected MinimizeResult Minimize(MinimizeOptions options, double[]? start = null) =>
        With(journal => Minimizer.Minimize(Counted, start ?? Start, options with { Journal = journal }));

    protected string[] RecordedPoints() => [.. Journal.Read(FilePath).Evaluations.Select(each => Spell(each.Point))];

    /// <summary>Asserts that a use of the file is refused and leaves it as it was, and returns the message.</summary>
    protected string Refusal(Action use)
    {
        byte[] before = File.ReadAllBytes(FilePath);
        string message = Assert.Throws<JournalException>(use).Message;
        Assert.Equal(before, File.ReadAllBytes(FilePath));
        return message;
    }
}
