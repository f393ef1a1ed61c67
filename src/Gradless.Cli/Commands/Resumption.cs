using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Keeps a journal true to the function from one part of a run to the next: no false failure, and no silent change.</summary>
internal static class Resumption
{
    /// <summary>Call it once the journal is open, before its records are used.</summary>
    public static void Begin(Run run, Journal? journal)
    {
        var settings = run.Request.Settings;
        string? path = journal is null ? null : settings[Catalogue.Journal]!.AsPath();
        run.Interruption.Watch(path, run.Terminal.Note);
        if (settings.IsOn(Catalogue.RetryFailed) && !settings.Has(Catalogue.Journal))
        {
            throw settings[Catalogue.RetryFailed]!.Error("needs --journal, which holds the failed points.");
        }

        if (journal is null)
        {
            return;
        }

        StoredChoices.Keep(journal, ChoicesOf(run.Request));
        int count = Math.Max(
            journal.Recorded?.Evaluations.Count(each => each.Failure is not null) ?? 0,
            journal.Runs.Count(each => each.Outputs.Failure is not null));
        if (settings.IsOn(Catalogue.RetryFailed) && count > 0)
        {
            Withdraw(journal, _ => true, message => throw new InputException(message));
            run.Terminal.Note($"Dropped {Numbers.Count(count, "failure")} from the journal. The run tries again those it needs.");
        }

        if (run.Program?.Objective is { } program)
        {
            string[] words = [.. run.Request.Programs.SelectMany(each => each.Command.Words).Distinct()];
            CompareFiles(new(run.Request.Program! with { Command = words }, path!), journal, program, run.Warn);
            if (journal.Recorded?.Evaluations.LastOrDefault(each => each.Failure is null) is { } good)
            {
                program.Outages.ToList().ForEach(outages => outages.Worked([.. good.Point], good.Duration));
            }
        }
    }

    /// <summary>Call it when no evaluation is left running, before the journal is closed.</summary>
    public static void End(Run run, Journal? journal)
    {
        if (journal is not null && run.Program?.Objective.Outages.Where(each => each.FoundFalseFailures).ToList() is [_, ..] outages)
        {
            Withdraw(journal, point => outages.Exists(each => each.FailedFalsely(point)), run.Terminal.Error);
            run.Terminal.Note("The journal leaves out the failures of the outage, so the same command can try those points again.");
        }
    }

    /// <summary>A journal holds a program's outputs, so only the cells that reach the program count. It holds a formula's value.</summary>
    private static Dictionary<string, StoredChoices> ChoicesOf(Request request) =>
        request.Variables.Index().Where(each => each.Item.ChoiceNames is not null).ToDictionary(
            each => each.Item.Name,
            each => new StoredChoices([.. each.Item.ChoiceNames!], (request.Program?.Scope ?? request.Scope).Choices.FactsOf(each.Index)));

    private static void Withdraw(Journal journal, Func<double[], bool> which, Action<string> onError)
    {
        try
        {
            journal.WithdrawFailures(which);
        }
        catch (JournalException error)
        {
            onError(error.Message);
        }
    }

    private static void CompareFiles(ModelFiles files, Journal journal, ProgramObjective program, Action<string> warn)
    {
        bool HasChanged(string name) => journal.RecordedFiles?.GetValueOrDefault(name) is { } digest && digest != files.Digests[name];
        string[] changed = [.. files.Digests.Keys.Where(HasChanged).Select(Wording.Quote)];
        if (changed.Length > 0)
        {
            warn($"{Wording.List(changed)} {(changed.Length == 1 ? "has" : "have")} changed since the journal "
                + "was written, and its values are used all the same. If the change affects them, start a new journal.");
        }

        var noted = new Lazy<object>(() => journal.Files = files.Unwritten());
        program.HasRun = () => _ = noted.Value;
    }
}
