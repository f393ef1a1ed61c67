using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

internal sealed class FitCommand() : SearchCommand(
    "fit", "Fit a formula or a program to data, with standard errors.", [.. FitSettings.All, .. Catalogue.OfSearch])
{
    public override string Examples => """
        gradless fit "y = a*exp(-k*t)" --data decay.csv --start a=1 k=1e-3
        gradless fit "y = a*exp(-k*t)" --data decay.csv --start a=1 k=1e-3 --derived "half=ln(2)/k" --predict t=0:60:10 --plot decay.svg
        gradless fit "y = a*exp(-k*t)" --data all.csv --group subject --each a --where "t >= 2" --start a=1 k=0.1 --report all.html
        gradless fit r --start a=1 b=2 --stream -- python3 model.py
        gradless fit study.toml --profile
        """;

    protected override bool TakesEquation => true;

    protected override bool TakesData => true;

    protected override async Task<int> SearchAsync(Run run)
    {
        var (request, scope, settings) = (run.Request, run.Request.Scope, run.Request.Settings);
        var files = new FitFiles(settings);
        var options = ReadOptions(request);
        var model = ReadModel(run, options);
        options = options with { Grouping = GroupStructure.OfVariables(model, request.Programs.Select(each => each.Command)) };
        var derived = new DerivedValues(settings[FitSettings.Derived], scope);
        var predictions = settings.Has(FitSettings.Predict) ? new Predictions(model, settings[FitSettings.Predict]!) : null;
        var binder = new Binder(run.Bind, run.OnLayout);
        var picture = new Lazy<FitPicture>(() => new(model));
        bool mayBeDrawn = Array.Exists([FitSettings.Plot, Catalogue.Report, Catalogue.Journal], settings.Has);

        Array.ForEach(model.Series, new RowChecks(model, formula => run.Bind(formula).ToArray([], [])).CheckData);
        await run.PrepareAsync(
            options,
            [.. model.Formulas, .. derived.Formulas, .. predictions?.Formulas ?? []],
            Identity(request, options),
            optional: () => mayBeDrawn ? picture.Value.Resampled : []);
        var series = model.OnRows(binder);
        predictions?.Settle(binder);

        // A global search does not hang on its start.
        if (!options.Global)
        {
            double[] raw = run.RawOrUnknown(run.RawAtStart);
            Array.ForEach(series, new RowChecks(model, formula => run.Bind(formula).ToArray(request.Start, raw)).CheckStart);
        }

        var (grouping, layout) = (options.Grouping, run.Program?.Outputs.Layout);
        var result = await run.ExecuteAsync(
            RowDescription.AddTo(options, series, scope, binder) with
            {
                Derived = derived.Bind(binder),
                Grouping = grouping is null ? null : GroupStructure.Completed(grouping, model.Data!, series, binder, layout),
            },
            new(options.RolesWith(1).Aggregate, [.. series.Select(each => each.Equation.Residual)]),
            (completed, roles) =>
            {
                var fit = FitRun.OfResiduals(roles.Terms, request.Start, completed with { Limits = roles.Limits });
                return (fit.Gateway, (Func<FitResult>)fit.Result);
            });

        var estimator = new Estimator(result, binder, run.RawOrUnknown(result.RawOutputs));
        bool hasPoint = double.IsFinite(result.Value);
        predictions?.Doubts(estimator).ForEach(run.Warn);
        var drawn = new Lazy<SummaryFit>(() => picture.Value.Draw(estimator));
        var inferences = new Inferences(derived.Of(result), hasPoint ? predictions?.Evaluate(estimator) ?? [] : [], model.Equations);
        int exitCode = Finish(run, new FitOutput(result, run, inferences) { Model = model, Picture = drawn });
        bool lacksFile = hasPoint && !files.TryWrite(model, estimator, drawn, run.Terminal);
        return lacksFile && exitCode == ExitCode.Success ? ExitCode.NoResult : exitCode;
    }

    protected override string TitleOf(Request request) => $"Fit of {request.FormulaText?.Text}"
        + (request.Settings[FitSettings.Data]?.Words is [_, ..] files ? $" to {Wording.List(files.Select(Path.GetFileName)!)}" : "");

    private static FitModel ReadModel(Run run, FitOptions options)
    {
        var (request, scope) = (run.Request, run.Request.Scope);
        var equations = Equation.ParseAll(request.FormulaText, request.Settings, scope, options.Loss == Loss.Poisson);
        if (options.Loss is not (Loss.Squares or Loss.Poisson) && equations.Length > 1 && equations.Any(each => each.Sigma is null))
        {
            throw request.Settings[FitSettings.Loss]!.Error("cannot estimate the scatter of each equation. Give each a --sigma.");
        }

        var model = new FitModel(equations, scope, request.UsedNames);
        model.Warnings.ForEach(run.Warn);
        if (equations.Any(equation => equation.LacksMeasuredSide(scope)))
        {
            run.Warn("The formula has no =, so it is brought as near to 0 as it can be. To fit a column y, write \"y = ...\".");
        }

        return model;
    }

    private static FitOptions ReadOptions(Request request)
    {
        var settings = request.Settings;
        var options = new FitOptions
        {
            Loss = settings[FitSettings.Loss]?.AsChoice(
                ("squares", Loss.Squares), ("huber", Loss.Huber), ("absolute", Loss.Absolute), ("largest", Loss.Largest),
                ("poisson", Loss.Poisson)) ?? Loss.Squares,
            Errors = !settings.IsOn(FitSettings.NoErrors),
            Profile = settings.IsOn(FitSettings.Profile),
            Priors = Priors.Read(settings[FitSettings.Prior], request.Scope),
            Words = new(FitSettings.Weight.Option, FitSettings.Where.Option),
        };
        return options switch
        {
            { Profile: true, Errors: false } => throw settings[FitSettings.Profile]!.Error("needs the errors, which --no-errors skips."),
            { Profile: true, Loss: Loss.Absolute or Loss.Largest } =>
                throw settings[FitSettings.Profile]!.Error("needs --loss squares, poisson or huber."),
            { Priors.Count: > 0, Loss: not (Loss.Squares or Loss.Poisson) } =>
                throw settings[FitSettings.Prior]!.Error("needs --loss squares or poisson."),
            _ => WithSearchOptions(options, request),
        };
    }

    /// <summary>What decides a formula's misfit, besides its text.</summary>
    private static string Identity(Request request, FitOptions options) => string.Concat(
        $"loss {options.Loss.ToString().ToLowerInvariant()}",
        string.Concat(new[] { FitSettings.Sigma, FitSettings.Weight, FitSettings.Prior }.Where(request.Settings.Has)
            .Select(setting => $"; {setting.Name} {string.Join(' ', request.Settings[setting]!.Words)}")),
        request is { Scope.Columns: FitData data } && request.Settings.Has(Catalogue.Journal) ? $"; data {data.Digest()}" : "");
}
