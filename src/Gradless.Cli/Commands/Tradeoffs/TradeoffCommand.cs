using System.CommandLine;
using Gradless.Cli.Exploring;
using Gradless.Cli.Options;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Commands.Tradeoffs;

/// <summary><c>gradless tradeoff</c>.</summary>
internal sealed class TradeoffCommand() : FunctionCommand(
    "tradeoff",
    "Trace the front of two to four objectives: what more of one costs in the others.",
    Catalogue.Start,
    [
        Sought.Minimize, Sought.Maximize, ValueOptions.Values, ValueOptions.Integer, Catalogue.TypicalSizes, Catalogue.SubjectTo,
        Catalogue.EqualityTolerance, Resolution, Catalogue.MaxEvaluations, Catalogue.MaxTime, Catalogue.Journal, Catalogue.RetryFailed,
        Catalogue.Known, Catalogue.Report, Export, Catalogue.BatchSize,
    ])
{
    private static readonly Setting Resolution = new(
        "resolution", SettingKind.Number, "SHARE", "End when no new point would improve on the front by this share of each range.");

    private static readonly Setting Export = new("export", SettingKind.Text, "FILE", "Write the front as CSV, with the outputs.");

    /// <summary>The options of the command line, in their order.</summary>
    private string[] typed = [];

    public override string Examples => """
        gradless tradeoff --minimize "x^2 + y^2" --minimize "(x-2)^2 + (y-1)^2" --start x=1 y=1
        gradless tradeoff --minimize mass --maximize stiffness --subject-to "stress <= 150" --start t=8 --bounds t=3:30 -- ./beam {t}
        gradless tradeoff study.toml --report front.html --export front.csv
        """;

    protected override bool NeedsFunction => false;

    public override Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal)
    {
        typed = [.. parsed.Tokens.Where(token => token.Type == System.CommandLine.Parsing.TokenType.Option).Select(token => token.Value)];
        return base.RunAsync(parsed, program, folder, terminal);
    }

    protected override async Task<int> RunAsync(Run run)
    {
        var (request, settings) = (run.Request, run.Request.Settings);
        var objectives = Sought.Read(request, typed);
        if (request.Program?.Keep == Keep.Best)
        {
            throw settings[Catalogue.Keep]!.Error("is best, but a front has no one best point. Keep all, or only those that failed.");
        }

        var export = Files.ForWriting(settings, Export);
        run.Report = new(run, $"Trade-off of {string.Join(" against ", objectives.Select(each => each.Text))}");
        FrontResult result;
        try
        {
            result = await TraceAsync(run, objectives);
        }
        catch (Exception error) when (EarlyStop.IsCausedBy(error))
        {
            result = new(MinimizeRun.Abandoned(request.Variables, error));
        }

        var output = new FrontOutput(result, objectives, run);
        int code = SearchCommand.Finish(run, output);
        Files.Attempt(run.Terminal, () => export?.Write(result.Front.IsEmpty ? null : output.WriteCsv));
        return code;
    }

    private static async Task<FrontResult> TraceAsync(Run run, Sought[] objectives)
    {
        var request = run.Request;
        var options = request.WithSharedOptions(new FrontOptions
        {
            Resolution = request.Settings[Resolution]?.AsNumber(),
            BatchSize = request.Settings[Catalogue.BatchSize]?.AsCount(),
        });
        await run.PrepareAsync(options, objectives.Select(each => each.Formula), string.Join("; ", objectives.Select(each => each.Text)));
        var parts = Array.ConvertAll(objectives, each => each.TermsIn(run));
        Criterion[] criteria = [.. objectives.Zip(parts, (each, terms) => each.CriterionOf(terms.Sum(term => run.Bind(term).Length)))];
        return await run.ExecuteAsync<FrontOptions, FrontResult>(
            options,
            new Terms(Aggregate.Largest, [.. parts.SelectMany(terms => terms)]),
            (completed, roles) => new FrontRun(criteria, roles.Limits, request.Start, completed) is var search
                ? (search.Gateway, search.Result)
                : default);
    }
}
