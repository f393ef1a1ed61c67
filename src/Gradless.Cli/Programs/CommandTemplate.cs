using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>The user's command, with its program found, and its paths made to work from an evaluation's fresh folder.</summary>
internal sealed class CommandTemplate
{
    private readonly ProgramSpec spec;
    private readonly string program;
    private readonly bool programIsInput;
    private readonly Placeholders[] arguments;

    public CommandTemplate(ProgramSpec spec)
    {
        this.spec = spec;
        string name = spec.Command[0];
        name = Executables.HasFolder(name) && TemplateNamed(Path.GetFullPath(name, spec.Home)) is { } script ? script.Source : name;
        program = Executables.Find(name, spec.Home)
            ?? (spec.Slurm is not null && (!Executables.HasFolder(name) || Path.IsPathRooted(name)) ? name : throw NotFound(name));
        if (Executables.IsScriptWithWindowsLineEnds(program))
        {
            throw new InputException($"Cannot run {Wording.Quote(name)}: its #! line ends in a carriage return. "
                + "Save it with Unix line ends, or put its interpreter before it.");
        }

        if (Path.IsPathRooted(program) && NameInFolder(program) is { } copy)
        {
            (program, programIsInput) = (copy, true);
        }

        arguments = [.. spec.Command.Skip(1).Select(word => new Placeholders(spec.NeedsFolders ? Relocate(word) : word, spec.Scope))];
    }

    /// <summary>All the text through which values reach the program.</summary>
    public IEnumerable<Placeholders> Inputs =>
        arguments.Concat(
            spec.Templates.Append(spec.Stdin).OfType<Template>().DistinctBy(each => each.File.Source).Select(each => each.Placeholders));

    public IEnumerable<Placeholder> Placeholders => Inputs.SelectMany(input => input.All);

    /// <summary>Why a point cannot be given to the program, and so fails without a run; or null if it can.</summary>
    public Failure? WhyUnfilled(double[] point) =>
        Placeholders.Select(each => each.WhyUnfilled(point)).FirstOrDefault(why => why is not null);

    public string[] Fill(double[] point, string folder) =>
        [programIsInput ? Path.Combine(folder, program) : program, .. arguments.Select(argument => argument.FillText(point))];

    /// <summary>Refuses a variable that can have no effect.</summary>
    /// <param name="usedElsewhere">The variables that formulas use.</param>
    public void RequireVariablesToReach(IEnumerable<int> usedElsewhere)
    {
        string shown = $"\nCommand: {Wording.CommandLine(spec.Command)}";
        if (spec.Stream && Placeholders.FirstOrDefault(placeholder => placeholder.Variables.Length > 0) is { } first)
        {
            throw new InputException(
                $"With --stream the values go to standard input, so the command cannot have {first.Spelling} in it.{shown}");
        }

        var used = Placeholders.SelectMany(placeholder => placeholder.Variables).Concat(usedElsewhere).ToHashSet();
        if (!spec.Stream && spec.Scope.Variables.Where((_, index) => !used.Contains(index)).ToArray() is [_, ..] unused)
        {
            throw new InputException(
                $"{Wording.List(unused)} would never reach the program. "
                + $"Write {{{unused[0]}}} in its arguments or in a --template, or use --stream.{shown}"
                + string.Concat(Inputs.SelectMany(input => input.Warnings).Select(warning => "\n" + warning)));
        }
    }

    private string Relocate(string word)
    {
        int value = word.StartsWith('-') ? word.IndexOf('=') + 1 : 0;
        return word[..value] + RelocatePath(word[value..]);
    }

    /// <summary>
    /// A path to an input leads to the evaluation's own copy, and a path to any other file that exists leads back to it.
    /// A folder counts only if it is written with a slash, so that a word such as "run" is not mistaken for one.
    /// </summary>
    private string RelocatePath(string word)
    {
        string path = Path.GetFullPath(word, spec.Home);
        if (spec.ResultFiles.FirstOrDefault(file => path == Path.GetFullPath(file, spec.Home)) is { } result)
        {
            return Path.IsPathRooted(word) ? result : word;
        }

        if (NameInFolder(path) is { } name)
        {
            return path == Path.GetFullPath(name, spec.Home) && InputFile.StaysInside(word) ? word : name;
        }

        bool isFolder = Executables.HasFolder(word) && Directory.Exists(path) && !HoldsOwnFiles(path);
        return !Path.IsPathRooted(word) && (isFolder || File.Exists(path)) ? path : word;
    }

    private bool HoldsOwnFiles(string folder) =>
        spec.Inputs.Select(input => input.Name).Concat(spec.ResultFiles)
            .Any(name => InputFile.StaysInside(Path.GetRelativePath(folder, Path.Combine(spec.Home, name))))
        && !Path.GetRelativePath(spec.Home, folder).StartsWith("..", StringComparison.Ordinal);

    /// <summary>The template whose filled file has this name. It hides any file of that name at home, such as its own original.</summary>
    private InputFile? TemplateNamed(string path) =>
        spec.Templates.Select(template => template.File).FirstOrDefault(file => path == Path.GetFullPath(file.Name, spec.Home));

    private string? NameInFolder(string path) => TemplateNamed(path)?.Name
        ?? (spec.Inputs.FirstOrDefault(input => input.Holds(path)) is { } input
            ? Path.Join(input.Name, path.AsSpan(input.Source.Length))
            : null);

    private InputException NotFound(string name)
    {
        string nearby = Path.GetFullPath(name, spec.Home);
        string cause = Executables.CanRun(nearby) ? $"it is not on the PATH. For the one in {spec.Home}, write ./{name}."
            : File.Exists(nearby) ? "it is not executable. Put its interpreter before it, or run chmod +x on it."
            : name.Contains(' ') ? "there is no such program. No shell is used, so give the program and each argument as separate words."
            : Executables.HasFolder(name) ? $"there is no file {nearby}."
            : "it is not on the PATH.";
        return new($"Cannot run {Wording.Quote(name)}: {cause}");
    }
}
