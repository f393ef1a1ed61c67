using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>The file of --known: a table with a column for each variable and output, or another run's journal.</summary>
internal abstract class KnownResults
{
    /// <summary>The column of a function's one value, which has no name.</summary>
    public const string ValueColumn = "value";

    /// <summary>What stands in place of a result that failed.</summary>
    public const string Failed = "failed";

    public static KnownResults Empty { get; } = new NoResults();

    /// <summary>Each row's point, in the order of the run's variables.</summary>
    public abstract IReadOnlyList<double[]> Points { get; }

    /// <exception cref="InputException">The file cannot be read, or lacks a variable.</exception>
    public static KnownResults Read(Given given, Variable[] variables, Action<string> warn)
    {
        string path = given.AsPath();
        byte[] content = TextFiles.ReadBytes(path, "file of known results");
        return content.AsSpan(0, Math.Min(content.Length, 200)).IndexOf("\"gradless-journal\""u8) >= 0 ? new KnownJournal(given, variables)
            : TableFile.IsBlank(content) ? Empty
            : new KnownTable(Table.Parse(content, given.Text, new() { IsRecords = true }), variables, warn);
    }

    /// <summary>How many numbers an output has here; null if it is missing.</summary>
    public abstract NamedOutput? Find(string name);

    /// <summary>A sentence that says which outputs there are.</summary>
    public abstract string Describe();

    /// <exception cref="InputException">One of these outputs is missing.</exception>
    public void Require(IEnumerable<string> names)
    {
        if (names.FirstOrDefault(name => Find(name) is null) is { } missing)
        {
            string what = missing == OutputRule.Unnamed ? $"the function's value, in a column called {ValueColumn}" : missing;
            throw new InputException($"The known results need {what}. {Describe()}");
        }
    }

    /// <summary>The rows with their raw outputs. One that lacks a needed output is pending, unless it is marked as failed.</summary>
    /// <param name="layout">The outputs that are wanted.</param>
    /// <param name="needed">Those of them that the file must have.</param>
    public (RecordedEvaluation[] Done, double[][] Pending) Rows(OutputLayout layout, IReadOnlyCollection<string> needed)
    {
        Require(needed);
        if (layout.Outputs.FirstOrDefault(
            each => needed.Contains(each.Name) && Points.Count > 0 && Find(each.Name)!.Value.Length != each.Length)
            is { Name: { } name, Length: int length })
        {
            throw new InputException(
                $"The known results need {Numbers.Count(length, "number")} of {name}, as the program gives. {Describe()}");
        }

        var readers = layout.Outputs
            .Select(output =>
                (Output: output, Read: Find(output.Name)?.Length == output.Length ? Reader(output, needed.Contains(output.Name)) : null))
            .ToArray();
        var (done, pending) = (new List<RecordedEvaluation>(), new List<double[]>());
        foreach (var (row, point) in Points.Index())
        {
            double[]?[] parts =
                [.. readers.Select(each => each.Read is null ? [.. Enumerable.Repeat(double.NaN, each.Output.Length)] : each.Read(row))];
            var wanted = parts.Where((_, k) => needed.Contains(readers[k].Output.Name)).ToArray();
            if (wanted.Any(part => part is null) || (wanted.Any(part => part!.Any(double.IsNaN)) && HasFailed(row)))
            {
                done.Add(new(point, [.. Enumerable.Repeat(double.NaN, layout.Count)]));
            }
            else if (wanted.Any(part => part!.Any(double.IsNaN)))
            {
                pending.Add(point);
            }
            else
            {
                double[] raw = [.. parts.SelectMany((part, k) => part ?? Enumerable.Repeat(double.NaN, readers[k].Output.Length))];
                done.Add(new([.. point], [.. raw], default, failure: null));
            }
        }

        return ([.. done], [.. pending]);
    }

    /// <summary>Reads an output in each row: NaN where it is missing, and null where it is marked as failed.</summary>
    protected abstract Func<int, double[]?> Reader(NamedOutput output, bool isNeeded);

    /// <summary>Whether a row that lacks a result is marked as failed.</summary>
    protected abstract bool HasFailed(int row);

    private sealed class NoResults : KnownResults
    {
        public override IReadOnlyList<double[]> Points => [];

        public override NamedOutput? Find(string name) => new(name, 1, IsList: false);

        public override string Describe() => "";

        protected override Func<int, double[]?> Reader(NamedOutput output, bool isNeeded) => _ => null;

        protected override bool HasFailed(int row) => false;
    }
}
