using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;

namespace Gradless.Cli.Commands;

/// <summary>What minimize and maximize borrow from a fit: data, errors and derived quantities.</summary>
internal sealed class Likelihood
{
    private readonly Run run;
    private readonly DerivedValues derived;
    private readonly FitModel? model;
    private readonly bool wantsErrors;

    public Likelihood(Run run, Formula objective)
    {
        var (request, settings) = (run.Request, run.Request.Settings);
        (this.run, wantsErrors) = (run, settings.IsOn(Catalogue.Errors));
        derived = wantsErrors || !settings.Has(FitSettings.Derived)
            ? new(settings[FitSettings.Derived], request.Scope)
            : throw settings[FitSettings.Derived]!.Error("needs --errors.");
        model = request.Scope.Columns is null ? null : new([new(objective, null, null, null)], request.Scope, request.UsedNames);
        model?.Warnings.ForEach(run.Warn);
        if (wantsErrors && model is not null && objective.Root.Operation == Operation.Reduce && objective.Operands()[0] is var term
            && term.Root.Operation == Operation.Power && term.Operands()[1].Constant == 2)
        {
            run.Warn("--errors takes the formula for -ln L, which a sum of squares is not. For the errors of least squares, use fit.");
        }
    }

    public IEnumerable<Formula> Formulas => derived.Formulas;

    /// <summary>What decides the objective's value, besides its text.</summary>
    public string? Identity => model?.Data is { } data && run.Request.Settings.Has(Catalogue.Journal) && model.Formulas.Any(UsesNames)
        ? $"data {data.Digest()}"
        : null;

    private Binder Binder => new(run.Bind, run.OnLayout);

    /// <summary>The objective with a program's lists cut down to the rows that are used.</summary>
    public Formula OnRows(Formula objective) => model is null ? objective : model.OnRows(model.Series[0], objective, Binder);

    /// <summary>Sets up the library's run, if errors are wanted.</summary>
    public (Gateway Gateway, Func<MinimizeResult> Result)? Begin(MinimizeOptions options, OutputRoles roles)
    {
        int? observations = model?.Data!.Rows.Length;
        var fit = wantsErrors ? FitRun.OfLikelihood(roles.Limits, run.Request.Start, options, derived.Bind(Binder), observations) : null;
        return fit is null ? null : (fit.Gateway, fit.Result);
    }

    public Inferences InferencesOf(FitResult fit) => new(derived.Of(fit), [], []);

    private static bool UsesNames(Formula formula) => formula.UsedNames.Any();
}
