using System.Diagnostics;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>Shows how a run is going: as a live line on a terminal, and as plain lines that grow rarer in a log.</summary>
internal sealed class Progress : IAsyncDisposable
{
    private const int MostCausesShown = 10;
    private const int LogWidth = 200;
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan FirstLogLine = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestLogGap = TimeSpan.FromMinutes(5);

    private readonly Terminal terminal;
    private readonly IReadOnlyList<Variable> variables;
    private readonly Lock counting = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> causes = [];
    private readonly Timer timer;
    private Tally tally;
    private TimeSpan nextLogLine = FirstLogLine;
    private int loggedEvaluations = -1;
    private bool warnedOfConstant;

    /// <param name="terminal">Where to show it.</param>
    /// <param name="limits">An empty tally, with the limits to show progress against.</param>
    /// <param name="variables">The variables.</param>
    public Progress(Terminal terminal, Tally limits, IReadOnlyList<Variable> variables)
    {
        (this.terminal, tally, this.variables) = (terminal, limits, variables);
        timer = new(_ => Show(), null, Redraw, Redraw);
    }

    public Tally Tally => tally;

    /// <summary>Knows the best point, once the run is set up.</summary>
    public Gateway? Gateway { get; set; }

    /// <summary>Whether to warn of failures and of a value that never changes. A formula has no set-up that could be at fault.</summary>
    public bool Warns { get; init; }

    public void Add(ScoredEvaluation evaluation)
    {
        lock (counting)
        {
            tally.Add(evaluation);
            if (Warns && !evaluation.IsRecorded)
            {
                WarnOf(evaluation.Failure);
                WarnIfConstant();
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await timer.DisposeAsync();
        terminal.ClearStatus();
    }

    /// <summary>The first failure of each kind is shown in full.</summary>
    private void WarnOf(string? failure)
    {
        if (failure?.Split('\n', 2) is { } lines && causes.Count < MostCausesShown && causes.Add(lines[0]))
        {
            string details = string.Concat(lines.Skip(1).Select(text => "\n" + Wording.Indent(text)));
            terminal.Warn($"An evaluation failed, and the run goes on: {lines[0]}.{details}");
        }
    }

    /// <summary>Warns, once, if a search has had one value from a whole frame. The function may be flat, so the run goes on.</summary>
    private void WarnIfConstant()
    {
        bool isConstant = !double.IsNaN(tally.OnlyValue) && tally.Evaluations - tally.Failures > 2 * variables.Count;
        if (!warnedOfConstant && tally.Goal.Ranks() && isConstant)
        {
            warnedOfConstant = true;
            terminal.Warn($"Every evaluation so far has given {Numbers.Exact(tally.OnlyValue)}. "
                + "Does the program read its variables, and is this the number that you meant?");
        }
    }

    private void Show()
    {
        lock (counting)
        {
            var elapsed = clock.Elapsed;
            if (terminal.IsLive)
            {
                terminal.ShowStatus(tally.Describe(Gateway?.BestSoFar, elapsed, variables, terminal.Room));
            }
            else if (elapsed >= nextLogLine && tally.Evaluations != loggedEvaluations)
            {
                terminal.Note(tally.Describe(Gateway?.BestSoFar, elapsed, variables, LogWidth));
                loggedEvaluations = tally.Evaluations;
                nextLogLine = elapsed + (elapsed < LongestLogGap ? elapsed : LongestLogGap);
            }
        }
    }
}
