from band.activity.model import Model

MODEL: Model
