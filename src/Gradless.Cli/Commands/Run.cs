using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>What both commands set up around the library: the function, its journal and the progress display.</summary>
internal sealed class Run(Request request, Terminal terminal, CancellationToken token)
{
    /// <summary>The evaluations of the run, once it is over.</summary>
    public Tally Tally { get; private set; }

    /// <summary>Calls the library with a formula or a program, and returns when nothing is left running.</summary>
    /// <param name="limits">An empty tally, with the limits to show progress against.</param>
    /// <param name="withFormula">The library's call for a function that answers at once.</param>
    /// <param name="withProgram">The library's call for a function that is awaited.</param>
    public async Task<T> ExecuteAsync<T>(
        Tally limits, Func<Objective, Journal?, T> withFormula, Func<Func<double[], CancellationToken, Task<double>>, Journal?, Task<T>> withProgram)
    {
        await using var program = request.Program is { } spec ? new ProgramObjective(spec, request.Start, terminal.Warn, token) : null;
        var bound = request.Formula?.Bind();
        using var journal = OpenJournal();
        await using var progress = new Progress(terminal, limits.After(journal?.Recorded));
        if (journal?.Recorded is { } recorded && recorded.Goal == limits.Goal)
        {
            program?.TakeAsWorking();
            terminal.Note($"The journal holds {Numbers.Count(recorded.Evaluations.Length, "evaluation")}, which will not be repeated.");
        }

        try
        {
            T result = program is null
                ? withFormula(point => progress.Add(bound!.Evaluate(point)), journal)
                : await withProgram((point, _) => EvaluateAsync(program, point, progress), journal);
            WarnOfSurprises(journal);
            return result;
        }
        catch (ArgumentException error)
        {
            throw new InputException(LibraryWording.Translate(error.Message, request));
        }
        catch (JournalException error) when (progress.Tally.Evaluations == progress.Tally.Recorded)
        {
            throw new InputException(error.Message);
        }
        finally
        {
            Tally = progress.Tally;
        }
    }

    private Journal? OpenJournal()
    {
        try
        {
            return request.Settings[Catalogue.Journal] is { } path ? Journal.Open(path.AsPath(), request.Identity(), request.Names) : null;
        }
        catch (JournalException error)
        {
            throw new InputException(error.Message);
        }
    }

    private static async Task<double> EvaluateAsync(ProgramObjective program, double[] point, Progress progress)
    {
        try
        {
            double value = progress.Add(await program.EvaluateAsync(point));
            progress.WarnIfConstant(evaluations: (2 * point.Length) + 1);
            return value;
        }
        catch (EvaluationFailedException failure)
        {
            progress.AddFailure(failure.Message);
            throw;
        }
    }

    private void WarnOfSurprises(Journal? journal)
    {
        if (journal is { Restarted: true })
        {
            terminal.Warn("These options, or this version, ask for other points than the journal holds. Its records are kept, and the run went on from what they had found.");
        }

        if (request.Formula is { } formula && request.Names.Except(formula.UsedVariables.Select(i => request.Names[i])).ToArray() is [_, ..] unused)
        {
            terminal.Warn($"The formula does not use {Wording.Shorten(string.Join(", ", unused), 200)}.");
        }
    }
}
