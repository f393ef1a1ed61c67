using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;

namespace Gradless.Cli.Commands;

internal sealed class FitCommand() : SearchCommand(
    "fit", "Fit a formula or a program to data, with standard errors.", [.. FitSettings.All, .. Catalogue.OfSearch])
{
    public override string Examples => """
        gradless fit "y = a*exp(-k*t)" --data decay.csv --start a=1 k=1e-3
        gradless fit "y = a*exp(-k*t)" --data decay.csv --start a=1 k=1e-3 --sigma "0.02*y" --loss huber --report decay.html
        gradless fit r --start a=1 b=2 --stream -- python3 model.py
        gradless fit study.toml --profile
        """;

    protected override bool TakesEquation => true;

    /// <summary>A formula whose outputs are cut down to the rows that are fitted. The run must have been prepared.</summary>
    public static Formula OnRows(Formula formula, Run run) => run is { Request.Scope.Columns: FitData data, Program: { } program }
        ? data.WithOutputsOnRows(program.OnLayout(formula), output => program.Reader.Layout!.Places[output].Length)
        : formula;

    protected override IColumns? ReadData(Settings settings) => FitData.Read(settings);

    protected override async Task<int> SearchAsync(Run run)
    {
        var (request, scope, data) = (run.Request, run.Request.Scope, (FitData?)run.Request.Scope.Columns);
        var options = ReadOptions(request);
        var equation = Equation.Parse(request.FormulaText, request.Settings[FitSettings.Sigma], scope);
        data?.Use(request.Names, equation.Formulas.SelectMany(formula => formula.UsedNames).Concat(request.UsedNames)).ForEach(run.Warn);
        if (equation.LacksMeasuredSide(scope))
        {
            run.Warn("The formula has no =, so it is brought as near to 0 as it can be. To fit a column y, write \"y = ...\".");
        }

        new RowChecks(scope, data, formula => run.Bind(formula).ToArray([], [])).CheckData(equation);
        await run.PrepareAsync(options, equation.Formulas, Identity(request, options, data));

        Func<Formula, double[]> At(double[] point, double[]? raw) =>
            formula => run.Bind(OnRows(formula, run)).ToArray(point, run.RawOrUnknown(raw));

        // A global search does not hang on its start.
        if (!options.Global)
        {
            new RowChecks(scope, data, At(request.Start, run.RawAtStart)).CheckStart(equation);
        }

        var result = await run.ExecuteAsync(
            new(Goal.Minimize, options.MaxEvaluations, options.MaxTime),
            options,
            new(options.RolesWith(1).Aggregate, [OnRows(equation.Residual, run)]),
            (completed, roles) =>
            {
                var fit = FitRun.OfResiduals(roles.Terms, request.Start, completed with { Limits = roles.Limits });
                return (fit.Gateway, (Func<FitResult>)fit.Result);
            });
        double[] best = [.. result.Point];
        return Finish(run, new FitOutput(result, run)
        {
            HasSigma = equation.Sigma is not null,
            Picture = () => new FitPicture(scope, data, best, At(best, result.RawOutputs)).Of(equation),
        });
    }

    protected override string TitleOf(Request request) =>
        $"Fit of {request.FormulaText?.Text}{(request.Settings[FitSettings.Data] is { } file ? $" to {Path.GetFileName(file.Text)}" : "")}";

    /// <summary>The formula divides by sigma itself. A sigma of 1 tells the library that the errors are absolute.</summary>
    private static FitOptions ReadOptions(Request request)
    {
        var settings = request.Settings;
        var options = new FitOptions
        {
            Sigma = settings.Has(FitSettings.Sigma) ? [1] : null,
            Loss = settings[FitSettings.Loss]?.AsChoice(
                ("squares", Loss.Squares), ("huber", Loss.Huber), ("absolute", Loss.Absolute), ("largest", Loss.Largest)) ?? Loss.Squares,
            Errors = !settings.IsOn(FitSettings.NoErrors),
            Profile = settings.IsOn(FitSettings.Profile),
        };
        return options switch
        {
            { Profile: true, Errors: false } => throw settings[FitSettings.Profile]!.Error("needs the errors, which --no-errors skips."),
            { Profile: true, Loss: Loss.Absolute or Loss.Largest } =>
                throw settings[FitSettings.Profile]!.Error("needs --loss squares or huber."),
            _ => WithSearchOptions(options, request),
        };
    }

    /// <summary>What decides a formula's misfit, besides its text.</summary>
    private static string Identity(Request request, FitOptions options, FitData? data) => string.Concat(
        $"loss {options.Loss.ToString().ToLowerInvariant()}",
        request.Settings[FitSettings.Sigma] is { } sigma ? $"; sigma {sigma.Text}" : "",
        data is not null && request.Settings.Has(Catalogue.Journal) ? $"; data {data.Digest()}" : "");
}
